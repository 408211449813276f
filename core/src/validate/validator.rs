//! The entry to validation: takes a value apart and hands each member to the checks for its primitive.

use super::composite::{self, Member};
use super::coordinates::{self, Range};
use super::primitive::Primitive;
use super::solid::Workspace;
use crate::geometry::{
    Bounds, Code, Crs, Faces, Fault, Flow, Geometry, LocalFrame, Position, Report, Shape, Tolerances,
};
use std::borrow::Cow;

/// What is the same for every value of a column.
#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// `None` goes by the type of each member.
    pub primitive: Option<Primitive>,
    pub tolerances: Tolerances,
    pub crs: Crs,
    /// Whether a longitude past 180 degrees is a fault.
    pub limits_longitude: bool,
    pub bounds: Option<Bounds>,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            primitive: None,
            tolerances: Tolerances::default(),
            crs: Crs::METRES,
            limits_longitude: true,
            bounds: None,
        }
    }
}

impl Options {
    fn ranges(&self) -> Vec<Range> {
        Range::of_axes(&self.crs, self.limits_longitude)
            .into_iter()
            .chain(self.bounds.map(Range::given))
            .collect()
    }
}

/// A member of a value, both as given and in coordinates that can be measured.
#[derive(Clone, Copy)]
struct Item<'a> {
    given: &'a Shape,
    local: &'a Shape,
    has_z: bool,
}

impl<'a> Item<'a> {
    fn all(given: &'a Geometry, local: &'a Geometry) -> impl Iterator<Item = Item<'a>> {
        given.members.iter().zip(&local.members).map(|(shape, local)| Item {
            given: shape,
            local,
            has_z: given.has_z,
        })
    }
}

/// Keeps its buffers, so validating many values with one allocates little.
#[derive(Debug, Default)]
pub struct Validator {
    workspace: Workspace,
}

impl Validator {
    /// Validates a value whose voids, if any, are flattened into it.
    pub fn validate(&mut self, geometry: &Geometry, options: &Options, report: &mut Report) -> Flow {
        let frame = LocalFrame::around(&options.crs, [geometry]);
        self.run(options, frame).value(geometry, None, None, report).map(drop)
    }

    /// Validates one solid whose voids are given apart, each a surface or a collection of them.
    pub fn validate_with_voids(
        &mut self,
        exterior: &Geometry,
        voids: &[Geometry],
        options: &Options,
        report: &mut Report,
    ) -> Flow {
        let frame = LocalFrame::around(&options.crs, voids.iter().chain([exterior]));
        self.run(options, frame).value(exterior, Some(voids), None, report).map(drop)
    }

    /// Validates each part, given with its index and its voids if those are apart, and reports with `code`
    /// the pairs of valid parts that overlap.
    pub fn validate_parts(
        &mut self,
        parts: &[Part],
        code: Code,
        options: &Options,
        report: &mut Report,
    ) -> Flow {
        let frame = LocalFrame::around(&options.crs, parts.iter().map(|part| part.geometry));
        let mut members = Vec::new();
        for part in parts {
            let bodies = self.bodies(part, options, frame, report)?;
            members.extend(bodies.into_iter().map(|body| Member { part: part.index, body }));
        }
        let overlaps =
            |report: &mut Report| composite::check_overlaps(&members, code, &options.tolerances, report);
        report.amending(overlaps, |fault| fault.transform(|point| frame.to_crs(point)))
    }

    /// Validates one part, and returns its solids in `frame` if it is valid.
    pub fn bodies(
        &mut self,
        part: &Part,
        options: &Options,
        frame: LocalFrame,
        report: &mut Report,
    ) -> Flow<Vec<crate::relate::Body>> {
        let options = Options { primitive: Some(part.primitive), ..*options };
        let members = self.run(&options, frame).value(part.geometry, part.voids, Some(part.index), report)?;
        Ok(members.into_iter().map(|member| member.body).collect())
    }

    fn run<'a>(&'a mut self, options: &'a Options, frame: LocalFrame) -> Run<'a> {
        Run { workspace: &mut self.workspace, options, ranges: options.ranges(), frame }
    }
}

/// One of several values that must not overlap.
#[derive(Debug, Clone, Copy)]
pub struct Part<'a> {
    pub index: usize,
    pub geometry: &'a Geometry,
    pub voids: Option<&'a [Geometry]>,
    pub primitive: Primitive,
}

struct Run<'a> {
    workspace: &'a mut Workspace,
    options: &'a Options,
    ranges: Vec<Range>,
    frame: LocalFrame,
}

impl Run<'_> {
    /// For a `part`, all rows carry its index, and its solids are returned if it is valid.
    fn value(
        &mut self,
        geometry: &Geometry,
        voids: Option<&[Geometry]>,
        part: Option<usize>,
        report: &mut Report,
    ) -> Flow<Vec<Member>> {
        let mut members = Vec::new();
        let checks =
            |report: &mut Report| self.members(geometry, voids, part.is_some(), &mut members, report);
        let name_part = |fault: &mut Fault| {
            if let Some(index) = part {
                if let Some(member) = fault.at.part {
                    fault.message = format!("in member {member}: {}", fault.message);
                }
                fault.at = fault.at.part(index);
            }
        };
        if !report.passes(|report| report.amending(checks, name_part))? {
            members.clear();
        }
        Ok(members)
    }

    fn members(
        &mut self,
        geometry: &Geometry,
        voids: Option<&[Geometry]>,
        needs_bodies: bool,
        members: &mut Vec<Member>,
        report: &mut Report,
    ) -> Flow {
        if geometry.is_empty() {
            let message = format!("the {} is empty", geometry.type_name());
            return report.add(|| Fault::new(Code::EmptyPrimitive, Position::default(), message));
        }
        let local = self.frame.localised(geometry);
        let local_voids: Vec<Cow<Geometry>> =
            voids.unwrap_or_default().iter().map(|void| self.frame.localised(void)).collect();
        let void_items: Option<Vec<Item>> = voids.map(|voids| {
            voids.iter().zip(&local_voids).flat_map(|(given, local)| Item::all(given, local)).collect()
        });
        let primitive = self.options.primitive;
        let is_composite = primitive == Some(Primitive::CompositeSolid);
        if primitive == Some(Primitive::CompositeSurface) && geometry.members.len() > 1 {
            return self.joined_surface(geometry, &local, report);
        }
        let mut are_valid = true;
        for (index, item) in Item::all(geometry, &local).enumerate() {
            let at =
                if geometry.is_collection { Position::default().part(index) } else { Position::default() };
            let primitive = primitive.unwrap_or_else(|| Primitive::natural_for(item.given));
            let is_valid =
                report.passes(|report| self.member(item, void_items.as_deref(), primitive, at, report))?;
            if is_valid && primitive.is_solid() && (needs_bodies || is_composite) {
                members.push(Member { part: index, body: self.workspace.body() });
            }
            are_valid &= is_valid;
        }
        if is_composite && are_valid {
            let tolerances = &self.options.tolerances;
            self.in_frame(report, |_, report| composite::check_composite(members, tolerances, report))?;
        }
        Ok(())
    }

    /// Runs checks on local coordinates, and puts what they find back where it belongs.
    #[inline]
    fn in_frame(
        &mut self,
        report: &mut Report,
        checks: impl FnOnce(&mut Workspace, &mut Report) -> Flow,
    ) -> Flow {
        let frame = &self.frame;
        report.amending(
            |report| checks(self.workspace, report),
            |fault| fault.transform(|point| frame.to_crs(point)),
        )
    }

    /// The first stage: whether there is something of the right type, with usable coordinates.
    fn admit(&self, item: Item, primitive: Primitive, at: Position, report: &mut Report) -> Flow {
        let name = item.given.type_name();
        let unusable = |problem: String| Fault::new(Code::PrimitiveNoGeometry, at, problem);
        if item.given.is_empty() {
            report.add(|| Fault::new(Code::EmptyPrimitive, at, format!("the {name} is empty")))
        } else if !item.has_z {
            report.add(|| unusable(format!("the {name} has no Z coordinates")))
        } else if matches!(item.given, Shape::Curved(_)) {
            report.add(|| unusable(format!("a {name} has arcs; ST_CurveToLine turns them into edges")))
        } else if !primitive.accepts(item.given) {
            report.add(|| unusable(format!("a {name} cannot be a {}", primitive.name())))
        } else {
            let at = if primitive.is_solid() && at.shell.is_none() { at.shell(0) } else { at };
            coordinates::check(item.given, &self.options.crs, &self.ranges, at, report)
        }
    }

    fn member(
        &mut self,
        item: Item,
        voids: Option<&[Item]>,
        primitive: Primitive,
        at: Position,
        report: &mut Report,
    ) -> Flow {
        let given_voids = voids.unwrap_or_default();
        let admit_all = |report: &mut Report| {
            self.admit(item, primitive, at, report)?;
            let mut voids = given_voids.iter().enumerate();
            voids.try_for_each(|(index, &void)| self.admit(void, primitive, at.shell(index + 1), report))
        };
        if !report.passes(admit_all)? {
            return Ok(());
        }
        let tolerances = &self.options.tolerances;
        self.in_frame(report, |workspace, report| match (item.local, primitive) {
            (Shape::Surface(_, faces), Primitive::Polygon | Primitive::MultiSurface) => {
                workspace.check_faces(faces, tolerances, at, report)
            }
            (Shape::Surface(_, faces), Primitive::CompositeSurface) => {
                workspace.check_composite_surface(faces, tolerances, at, report)
            }
            (Shape::Surface(_, faces), _) if given_voids.is_empty() => {
                workspace.check_solid(&[faces], voids.is_none(), tolerances, at, report)
            }
            (Shape::Surface(_, faces), _) => {
                let shells =
                    [faces].into_iter().chain(given_voids.iter().filter_map(|void| void.local.as_solid()));
                workspace.check_solid(&shells.collect::<Vec<_>>(), false, tolerances, at, report)
            }
            _ => Ok(()),
        })
    }

    /// A collection asked to be one composite surface. Its faces are numbered through.
    fn joined_surface(&mut self, given: &Geometry, local: &Geometry, report: &mut Report) -> Flow {
        let at = Position::default();
        let admit_all = |report: &mut Report| {
            let mut items = Item::all(given, local).enumerate();
            items.try_for_each(|(index, item)| {
                self.admit(item, Primitive::CompositeSurface, at.part(index), report)
            })
        };
        if !report.passes(admit_all)? {
            return Ok(());
        }
        let mut joined = Faces::default();
        for shape in &local.members {
            if let Shape::Surface(_, faces) = shape {
                joined.append(faces);
            }
        }
        let tolerances = &self.options.tolerances;
        self.in_frame(report, |workspace, report| {
            workspace.check_composite_surface(&joined, tolerances, at, report)
        })
    }
}
