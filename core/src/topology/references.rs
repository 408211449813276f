//! Turns ids into indices, and reports those that lead nowhere.

use super::network::{Kind, Link, Part};
use crate::cancel;
use crate::geometry::{Code, Flow, Report, Vec3};
use std::collections::HashMap;

/// An edge in a ring, or a face in a shell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Use {
    pub index: usize,
    pub is_reversed: bool,
}

impl Use {
    pub fn reversed(self) -> Use {
        Use { is_reversed: !self.is_reversed, ..self }
    }
}

/// A face with its rings, or a volume with its shells.
#[derive(Debug, Clone)]
pub struct Whole {
    pub id: i64,
    pub parts: Vec<Vec<Use>>,
    pub is_universal: bool,
}

impl Whole {
    pub fn uses(&self) -> impl Iterator<Item = Use> + Clone {
        self.parts.iter().flatten().copied()
    }
}

/// Who refers to something.
#[derive(Clone, Copy)]
pub struct Referrer {
    pub kind: Kind,
    pub id: i64,
    pub location: Option<Vec3>,
}

pub struct Ids {
    kind: Kind,
    index_of: HashMap<i64, usize>,
}

impl Ids {
    pub fn new(
        kind: Kind,
        things: impl Iterator<Item = (i64, Option<Vec3>)>,
        report: &mut Report,
    ) -> Flow<Ids> {
        let mut index_of = HashMap::new();
        for (index, (id, location)) in things.enumerate() {
            cancel::tick(index);
            if index_of.insert(id, index).is_some() {
                report.add(|| {
                    kind.fault(Code::BrokenReference, id, None, location, "is there more than once")
                })?;
            }
        }
        Ok(Ids { kind, index_of })
    }

    pub fn get(&self, id: i64) -> Option<usize> {
        self.index_of.get(&id).copied()
    }

    pub fn resolve(&self, id: Option<i64>, from: Referrer, report: &mut Report) -> Flow<Option<usize>> {
        let found = id.and_then(|id| self.get(id));
        if found.is_none() {
            let name = self.kind.name();
            let rest = id.map_or(format!("has NULL where it should name its {name}"), |id| {
                format!("names {name} {id}, which does not exist")
            });
            report.add(|| from.kind.fault(Code::BrokenReference, from.id, id, from.location, rest))?;
        }
        Ok(found)
    }

    pub fn check_link(&self, link: Link, from: Referrer, report: &mut Report) -> Flow {
        link.id().map_or(Ok(()), |id| self.resolve(Some(id), from, report).map(drop))
    }

    /// Groups rings into faces, or shells into volumes, whose members are among these ids.
    pub fn wholes(
        &self,
        kind: Kind,
        parts: &[Part],
        locate: impl Fn(usize) -> Option<Vec3>,
        report: &mut Report,
    ) -> Flow<(Vec<Whole>, Ids)> {
        let (mut wholes, mut index_of) = (Vec::new(), HashMap::new());
        for Part { id, members, is_universal } in parts {
            cancel::poll();
            let location =
                members.iter().flatten().find_map(|member| locate(self.get(member.wrapping_abs())?));
            let mut uses = Vec::with_capacity(members.len());
            for member in members {
                let index = self.resolve(
                    member.map(i64::wrapping_abs),
                    Referrer { kind, id: *id, location },
                    report,
                )?;
                uses.extend(index.map(|index| Use { index, is_reversed: *member < Some(0) }));
            }
            let index = *index_of.entry(*id).or_insert(wholes.len());
            if index == wholes.len() {
                wholes.push(Whole { id: *id, parts: Vec::new(), is_universal: false });
            }
            wholes[index].is_universal |= is_universal;
            wholes[index].parts.extend(Some(uses).filter(|uses| !uses.is_empty()));
        }
        Ok((wholes, Ids { kind, index_of }))
    }
}
