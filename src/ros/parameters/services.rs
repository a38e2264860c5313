//! The services behind `ros2 param`. r2r's own take any name and any value, and describe nothing.

use r2r::ServiceRequest;
use r2r::rcl_interfaces::msg::{ListParametersResult, Parameter, ParameterDescriptor};
use r2r::rcl_interfaces::srv::{
    DescribeParameters, GetParameterTypes, GetParameters, ListParameters, SetParameters, SetParametersAtomically,
};

use crate::parameters::descriptions::description_of;
use crate::parameters::reader::Reader;
use crate::parameters::store::Store;
use crate::parameters::value::Value;
use crate::parameters::values::Parameters;

pub enum ParameterRequest {
    Query(Query),
    Set(ServiceRequest<SetParameters::Service>),
    SetAtomically(ServiceRequest<SetParametersAtomically::Service>),
}

/// It changes nothing.
pub enum Query {
    List(ServiceRequest<ListParameters::Service>),
    Get(ServiceRequest<GetParameters::Service>),
    GetTypes(ServiceRequest<GetParameterTypes::Service>),
    Describe(ServiceRequest<DescribeParameters::Service>),
}

impl Query {
    /// A client that has gone needs no answer.
    pub fn answer(self, store: &Store) {
        let value = |name: &String| store.get(name).unwrap_or(&Value::Other).to_message();
        let sent = match self {
            Query::List(request) => {
                let result = listed(store, &request.message);
                request.respond(ListParameters::Response { result })
            }
            Query::Get(request) => {
                let values = request.message.names.iter().map(value).collect();
                request.respond(GetParameters::Response { values })
            }
            Query::GetTypes(request) => {
                let types = request.message.names.iter().map(|name| value(name).type_).collect();
                request.respond(GetParameterTypes::Response { types })
            }
            Query::Describe(request) => {
                let descriptors =
                    request.message.names.iter().map(|name| descriptor(name, value(name).type_)).collect();
                request.respond(DescribeParameters::Response { descriptors })
            }
        };
        sent.ok();
    }
}

/// A depth of 0 is any.
fn listed(store: &Store, request: &ListParameters::Request) -> ListParametersResult {
    let is_within_depth = |rest: &str| request.depth == 0 || (rest.matches('.').count() as u64) < request.depth;
    let is_under = |name: &str, prefix: &String| {
        name == prefix || name.strip_prefix(&format!("{prefix}.")).is_some_and(is_within_depth)
    };
    let is_wanted = |name: &&String| match &request.prefixes[..] {
        [] => is_within_depth(name),
        prefixes => prefixes.iter().any(|prefix| is_under(name, prefix)),
    };
    let names: Vec<String> = store.keys().filter(is_wanted).cloned().collect();
    let mut prefixes: Vec<String> = names.iter().filter_map(|name| Some(name.rsplit_once('.')?.0.to_owned())).collect();
    prefixes.sort();
    prefixes.dedup();
    ListParametersResult { names, prefixes }
}

fn descriptor(name: &str, type_: u8) -> ParameterDescriptor {
    let description = description_of(name);
    ParameterDescriptor {
        name: name.to_owned(),
        type_,
        description: description.text.to_owned(),
        read_only: description.is_fixed,
        ..Default::default()
    }
}

/// Makes all of the changes and gives the parameters, or makes none and says why.
pub fn change(store: &mut Store, changes: &[Parameter]) -> Result<Parameters, String> {
    let mut changed = store.clone();
    for Parameter { name, value } in changes {
        let Some(present) = changed.get_mut(name) else { return Err(format!("there is no parameter '{name}'")) };
        let value = Value::of(value);
        // `ros2 param load` sets every parameter, most of them to what they are.
        if description_of(name).is_fixed && *present != value {
            return Err(format!("{name} is read only at start"));
        }
        *present = value;
    }
    let parameters = Parameters::read(&mut Reader::new(&mut changed))?;
    *store = changed;
    Ok(parameters)
}
