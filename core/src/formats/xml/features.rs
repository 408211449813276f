//! Finds each geometry in a document, and the feature that it belongs to.

use super::geometry::{Builder, Sizes, members};
use super::tree::{Class, Document, Element, class_of, holds_features, is_object, local_id};
use super::{indoor, parse};
use crate::formats::document::{Halt, Owner, Problem, Reading, Record};
use crate::geometry::{Code, Primitive};
use crate::limits;
use std::collections::HashSet;

/// A geometry, or a property that should refer to one.
#[derive(Clone, Copy)]
struct Slot<'a> {
    element: Element<'a>,
    feature: Option<Element<'a>>,
}

pub fn read(reading: &mut Reading) -> Result<(), Halt> {
    let (tree, problems) = parse::parse(&reading.lines)?;
    problems.into_iter().try_for_each(|problem| reading.host.problem(problem))?;
    let document = Document::new(&tree);
    let referenced: HashSet<&str> =
        tree.references.iter().map(|(_, reference)| local_id(reference)).collect();
    let mut reader = Reader { document: &document, reading, referenced, left_out: 0 };
    let slots = reader.measured_slots()?;
    let mut indoor = indoor::Collector::new(&document);
    for family in slots.chunk_by(|a, b| family_of(a) == family_of(b)) {
        let mut records = reader.read_family(family)?;
        records.iter_mut().for_each(|(feature, record)| indoor.take(*feature, record));
        reader.reading.host.feature(records.into_iter().map(|(_, record)| record).collect())?;
    }
    if reader.left_out > 0 {
        let count = reader.left_out;
        reading
            .host
            .notice(&format!("2D geometries that were left out of features with 3D geometry: {count}"));
    }
    Ok(indoor.finish().map_or(Ok(()), |(indoor, srid)| reading.host.indoor(indoor, srid))?)
}

fn is_feature(element: Element) -> bool {
    is_object(element.name())
        && !matches!(element.name(), "CityModel" | "FeatureCollection")
        && class_of(element.name()).is_none()
}

fn features_around(element: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    element.ancestors().filter(|&ancestor| is_feature(ancestor))
}

/// The outermost building around a slot, or else its own feature.
fn family_of(slot: &Slot) -> usize {
    let building = features_around(slot.element).filter(|feature| feature.name() == "Building").last();
    building.or(slot.feature).unwrap_or(slot.element).index
}

/// From the name of a property such as `lod2Solid`, or from a feature's `lod`.
fn lod_of(slot: &Slot) -> Option<String> {
    let in_name =
        |element: Element| element.name().strip_prefix("lod")?.chars().next().filter(char::is_ascii_digit);
    let named = [Some(slot.element), slot.element.parent()].into_iter().flatten().find_map(in_name);
    named.map(String::from).or_else(|| {
        slot.feature?.children().take(16).find(|child| child.name() == "lod")?.text().map(str::to_owned)
    })
}

struct Reader<'a, 'r, 'h> {
    document: &'a Document<'a>,
    reading: &'r mut Reading<'h>,
    referenced: HashSet<&'a str>,
    left_out: usize,
}

impl<'a> Reader<'a, '_, '_> {
    fn report(&mut self, problem: Problem, slot: Slot) -> crate::Result<()> {
        let id = slot
            .feature
            .into_iter()
            .chain(features_around(slot.element))
            .chain([slot.element])
            .find_map(Element::id);
        let line = self.reading.lines.of(slot.element.name());
        self.reading.host.problem(problem.on_line(line, id))
    }

    /// The slots whose references are sound, once it is clear that the document does not expand too far.
    fn measured_slots(&mut self) -> Result<Vec<Slot<'a>>, Halt> {
        let (mut sizes, mut slots, mut total, mut next) = (Sizes::new(self.document.len()), Vec::new(), 0, 0);
        while next < self.document.len() {
            crate::cancel::poll();
            let element = self.document.element(next);
            let slot = Slot { element, feature: features_around(element).next() };
            next += 1;
            if is_feature(element) {
                self.check_feature(element)?;
            } else if class_of(element.name()).is_some() || refers_to_geometry(element) {
                next = element.node().end as usize;
                match sizes.of(element) {
                    Ok(size) => {
                        total += size;
                        limits::admit_points(size)?;
                        limits::admit_expansion(total, self.reading.lines.text.len())?;
                        slots.push(slot);
                    }
                    Err(Halt::Problem(problem)) => self.report(problem, slot)?,
                    Err(error) => return Err(error),
                }
            } else if holds_features(element.name())
                && element.name() != "groupMember"
                && let Err(problem) = element.target()
            {
                self.report(problem, slot)?;
            }
        }
        Ok(slots)
    }

    fn check_feature(&mut self, feature: Element<'a>) -> crate::Result<()> {
        let is_listed = feature.parent().is_some_and(|property| holds_features(property.name()));
        let has_substance = |property: Element| {
            property.children().next().is_some()
                || holds_features(property.name())
                || refers_to_geometry(property)
        };
        // Nodes and edges of an indoor graph need no geometry.
        if !is_listed
            || matches!(feature.name(), "State" | "Transition")
            || feature.children().any(has_substance)
        {
            return Ok(());
        }
        let problem = Problem::new(
            Code::PrimitiveNoGeometry,
            format!("the {} has neither geometry nor children", feature.name()),
        );
        self.report(problem, Slot { element: feature, feature: Some(feature) })
    }

    fn read_family(&mut self, slots: &[Slot<'a>]) -> Result<Vec<(Option<Element<'a>>, Record)>, Halt> {
        let mut built = Vec::new();
        for &slot in slots {
            let mut found = Vec::new();
            if let Err(problem) = self.build(slot.element, &mut found) {
                self.report(problem, slot)?;
            }
            built.extend(found.into_iter().map(|geometry| (slot, geometry)));
        }
        let solids = built.iter().filter(|(_, geometry)| geometry.record.primitive.is_solid());
        let in_solids: HashSet<usize> =
            solids.flat_map(|(_, geometry)| geometry.polygons.iter().copied()).collect();
        let has_3d = built.iter().any(|(_, geometry)| geometry.record.geometry.has_z);
        let mut records = Vec::new();
        for (slot, Built { element, mut record, polygons, system }) in built {
            if !record.geometry.has_z {
                match has_3d {
                    true => self.left_out += 1,
                    false => self.report(
                        Problem::new(Code::PrimitiveNoGeometry, format!("the {} is 2D", element.name())),
                        slot,
                    )?,
                }
                continue;
            }
            let owner = slot.feature.unwrap_or(element);
            let parent = features_around(owner).find_map(Element::id).map(str::to_owned);
            record.owner =
                Owner { id: owner.id().map(str::to_owned), parent, kind: Some(owner.name().to_owned()) };
            record.lod = lod_of(&slot);
            record.is_checked_elsewhere =
                matches!(record.primitive, Primitive::MultiSurface | Primitive::Polygon)
                    && !polygons.is_empty()
                    && polygons.iter().all(|polygon| in_solids.contains(polygon));
            let system = system.or(slot.element.system()).or(self.document.first_system());
            self.reading.placer.place(system, true, record.geometries_mut(), self.reading.host)?;
            records.push((slot.feature, record));
        }
        Ok(records)
    }

    fn build(&self, element: Element<'a>, found: &mut Vec<Built<'a>>) -> Result<(), Problem> {
        match class_of(element.name()) {
            None if element.reference().is_some() => {
                element.target()?.into_iter().try_for_each(|target| self.build(target, found))
            }
            Some(Class::Mixed) => {
                // A complex lists the points and faces that its solids are made of.
                let is_part = |member: &Element| {
                    element.name() == "GeometricComplex"
                        && class_of(member.name()) != Some(Class::Solid)
                        && member.id().is_some_and(|id| self.referenced.contains(id))
                };
                members(element)?
                    .into_iter()
                    .filter(|member| !is_part(member))
                    .try_for_each(|member| self.build(member, found))
            }
            Some(Class::Implicit) => self.build_instance(element, found),
            _ => {
                let mut builder = Builder::default();
                let record = builder.record(element)?;
                found.push(Built { element, record, polygons: builder.polygons, system: element.system() });
                Ok(())
            }
        }
    }

    fn build_instance(&self, element: Element<'a>, found: &mut Vec<Built<'a>>) -> Result<(), Problem> {
        let elsewhere = || {
            Problem::new(
                Code::PrimitiveNoGeometry,
                "the implicit geometry is in another file, which is never fetched",
            )
        };
        let template = element.child(&["relativeGMLGeometry", "relativeGeometry"]).ok_or_else(elsewhere)?;
        let anchor = element
            .child(&["referencePoint"])
            .ok_or_else(|| Problem::invalid("the ImplicitGeometry has no referencePoint"))?;
        let identity: [f64; 16] = std::array::from_fn(|index| f64::from(index % 5 == 0));
        let matrix = element.child(&["transformationMatrix"]).map_or(Ok(&identity[..]), Element::numbers)?;
        let matrix = matrix
            .try_into()
            .map_err(|_| Problem::invalid("a transformationMatrix does not have 16 numbers"))?;
        let (point, system) =
            (Builder::default().point_in(anchor)?, anchor.values()?.next().and_then(Element::system));
        let mut instances = Vec::new();
        template.values()?.try_for_each(|geometry| self.build(geometry, &mut instances))?;
        found.extend(instances.into_iter().map(|mut instance| {
            instance.record.instantiate(matrix, point);
            Built { polygons: Vec::new(), system, ..instance }
        }));
        Ok(())
    }
}

struct Built<'a> {
    element: Element<'a>,
    record: Record,
    polygons: Vec<usize>,
    system: Option<&'a str>,
}

/// By what it leads to or, if it leads nowhere, by its name.
fn refers_to_geometry(property: Element) -> bool {
    match property.target() {
        Ok(target) => target.is_some_and(|target| class_of(target.name()).is_some()),
        Err(_) => property.name().starts_with("lod") || property.name().contains("eometry"),
    }
}
