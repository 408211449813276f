//! Which feature an element belongs to.

use super::tree::{Document, Element, class_of, holds_features, is_object};
use crate::limits::MAX_DOCUMENT_DEPTH;
use std::collections::HashMap;

pub fn is_listed(element: Element) -> bool {
    element.parent().is_some_and(|property| holds_features(property.name()))
}

pub fn is_collection(name: &str) -> bool {
    matches!(name, "CityModel" | "FeatureCollection")
}

pub fn is_feature(element: Element) -> bool {
    let name = element.name();
    (is_object(name) || is_listed(element)) && !is_collection(name) && class_of(name).is_none()
}

pub struct Lineage<'a> {
    /// For a part that stands elsewhere in the document, the feature that refers to it.
    adopters: HashMap<usize, Element<'a>>,
}

impl<'a> Lineage<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        let links =
            document.elements().filter(|e| matches!(e.name(), "consistsOfBuildingPart" | "buildingPart"));
        let adoptions = links.filter_map(|link| Some((link.target().ok()??.index, link.parent()?)));
        Lineage { adopters: adoptions.collect() }
    }

    /// From the nearest outward. References may go round in a circle, so there is an end to it.
    pub fn features_around(&self, element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
        let owner = |element: &Element<'a>| {
            let adopter = self.adopters.get(&element.index).copied();
            adopter.or_else(|| element.ancestors().find(|&ancestor| is_feature(ancestor)))
        };
        std::iter::successors(owner(&element), owner).take(MAX_DOCUMENT_DEPTH)
    }

    /// The outermost building around an element, or else its own feature.
    pub fn family_of(&self, element: Element<'a>) -> usize {
        let building = self.features_around(element).filter(|feature| feature.name() == "Building").last();
        building.or_else(|| self.features_around(element).next()).unwrap_or(element).index
    }
}
