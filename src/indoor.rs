//! Indoor cells and their dual graph, from queries.

use crate::input::{self, OneSystem, required_id};
use crate::pg::Column::{Geometry, Required};
use crate::pg::{Argument, Call, Value, query};
use crate::validation::{location_value, with_validator};
use valid3d_core::Result;
use valid3d_core::geometry::indoor::{Cell, Indoor, State, Transition};
use valid3d_core::geometry::{Code, Report};

fn read_states(sql: &str, system: &mut OneSystem) -> Result<Vec<State>> {
    let mut states = Vec::new();
    query(sql, "states_sql", [Required("id"), Geometry("geom"), Required("cell_id")], |[id, geom, cell]| {
        let id = required_id(id, "states_sql")?.text();
        let geometry = system.read(geom, "states_sql", || format!("state {id}"))?;
        let mut state = State { id, cell: cell.map(Argument::text), ..State::default() };
        if let Some(geometry) = geometry {
            let code = if geometry.is_empty() { Code::EmptyPrimitive } else { Code::PrimitiveNoGeometry };
            match input::point_of(&geometry) {
                Ok(point) => state.point = Some(point),
                Err(problem) => state.flaw = Some((code, problem)),
            }
        }
        states.push(state);
        Ok(())
    })?;
    Ok(states)
}

fn read(call: &Call, cells_sql: &str, system: &mut OneSystem) -> Result<Indoor> {
    let mut indoor = Indoor::default();
    query(
        cells_sql,
        "cells_sql",
        [Required("id"), Geometry("geom"), Required("state_id")],
        |[id, geom, state]| {
            let id = required_id(id, "cells_sql")?.text();
            let geometry = system.read(geom, "cells_sql", || format!("cell {id}"))?;
            indoor.cells.push(Cell { id, geometry, voids: None, state: state.map(Argument::text) });
            Ok(())
        },
    )?;
    indoor.states = call.text(1).map(|sql| read_states(&sql, system)).transpose()?;
    if let Some(sql) = call.text(2) {
        query(&sql, "transitions_sql", ["id", "from_state", "to_state"].map(Required), |[id, from, to]| {
            let id = required_id(id, "transitions_sql")?.text();
            indoor
                .transitions
                .push(Transition { id, states: [from, to].map(|state| state.map(Argument::text)) });
            Ok(())
        })?;
    }
    Ok(indoor)
}

pub fn validate(call: &Call) -> Result<Value> {
    let tolerances = input::all_tolerances(call, 3)?;
    call.rows(|rows| {
        let Some(cells_sql) = call.text(0) else { return Ok(()) };
        let (mut system, mut report) = (OneSystem::default(), Report::all());
        let indoor = read(call, &cells_sql, &mut system)?;
        let is_complete = call.get(2).is_some() && call.get(7).is_none_or(Argument::boolean);
        let options = input::options(&tolerances, system.srid())?;
        with_validator(usize::MAX, |validator| {
            validator.validate_indoor(&indoor, is_complete, &options, &mut report)
        });
        for fault in report.into_faults() {
            let (location, [id, other_id]) = (location_value(&fault, system.srid()), fault.subjects);
            let message =
                fault.at.face.map_or(String::new(), |face| format!("face {face}: ")) + &fault.message;
            rows.push([
                id.into(),
                other_id.into(),
                fault.code.number().into(),
                fault.code.name().into(),
                message.into(),
                location,
            ]);
        }
        Ok(())
    })
}
