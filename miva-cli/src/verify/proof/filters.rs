//! A named filter is honoured if some value of it changes how many rows match.

use miva_codegen::__internal::model::{Param, Scalar, Type};
use serde_json::Value;

use super::list::List;
use crate::Result;
use crate::verify::probe::Probe;
use crate::verify::store::Store;
use crate::verify::verdict::{Doubt, Verdict};

/// No record's id or code. It is positive, as a handler may take any other id for none.
const NO_RECORD: i64 = 1_987_654_321;

pub fn prove(list: &List<'_>, filter: &Param, store: &mut Store<'_>) -> Result<Verdict> {
    // A switch may have nothing to leave out in this store, but no row belongs to a record that does not exist.
    let nothing_to_leave_out = Verdict::Unknown(Doubt::LeavesNoRowOut);
    let (values, mut verdict): (Vec<Value>, _) = match &filter.ty {
        _ if filter.secret => return Ok(Verdict::Unknown(Doubt::NotAsked)),
        Type::Scalar(Scalar::Int) => (vec![NO_RECORD.into()], Verdict::Ignored),
        Type::Scalar(Scalar::String | Scalar::Code) => (vec![NO_RECORD.to_string().into()], Verdict::Ignored),
        Type::Scalar(Scalar::Bool) => (vec![true.into(), false.into()], nothing_to_leave_out),
        Type::Enum(path) => {
            let listed = list.spec.home(path).enums.get(&path.key).into_iter().flat_map(|listed| &listed.values);
            (listed.map(|value| value.wire.as_str().into()).collect(), nothing_to_leave_out)
        }
        _ => return Ok(Verdict::Unknown(Doubt::NotAsked)),
    };
    let probe = |value| Probe { named_filter: Some((filter.key.clone(), value)), ..Probe::default() };
    for found in list.probe(store, &Vec::from_iter(values.into_iter().map(probe)))? {
        match found {
            Ok(found) if found.total != list.total => return Ok(Verdict::Proven),
            Ok(_) => {}
            Err(doubt) => verdict = Verdict::Unknown(doubt),
        }
    }
    Ok(verdict)
}
