//! The two things of rcl that r2r does not pass on.
#![expect(unsafe_code, reason = "it calls rcl's C interface")]

use std::ffi::{CStr, CString, c_char};
use std::os::unix::ffi::OsStringExt;

use r2r_rcl::{
    RCL_RET_OK, rcl_arguments_fini, rcl_arguments_get_param_overrides, rcl_get_zero_initialized_arguments,
    rcl_params_t, rcl_parse_arguments, rcl_variant_t, rcl_yaml_node_struct_fini, rcutils_get_default_allocator,
    rcutils_logging_logger_is_enabled_for,
};

use crate::parameters::value::Value;

/// A parameter's value from a parameter file or from `-p`.
pub struct Override {
    /// The nodes that it is for, perhaps with wildcards.
    pub section: String,
    pub name: String,
    pub value: Value,
}

/// All that the command line gives, for whichever nodes, in the order in which they apply. r2r keeps only some.
pub fn overrides() -> Result<Vec<Override>, &'static str> {
    let arguments: Vec<CString> =
        std::env::args_os().filter_map(|argument| CString::new(argument.into_vec()).ok()).collect();
    let pointers: Vec<*const c_char> = arguments.iter().map(|argument| argument.as_ptr()).collect();
    let mut parameters = std::ptr::null_mut();
    // SAFETY: the arguments outlive the calls, and each thing that rcl allocates is read only until it is freed, once.
    unsafe {
        let mut parsed = rcl_get_zero_initialized_arguments();
        let allocator = rcutils_get_default_allocator();
        if rcl_parse_arguments(pointers.len() as i32, pointers.as_ptr(), allocator, &mut parsed) != RCL_RET_OK as i32 {
            return Err("the parameter files cannot be read a second time, as from a pipe; give them as plain files");
        }
        rcl_arguments_get_param_overrides(&parsed, &mut parameters);
        let found = parameters.as_ref().map_or(Vec::new(), |parameters| copied(parameters));
        rcl_yaml_node_struct_fini(parameters);
        rcl_arguments_fini(&mut parsed);
        Ok(found)
    }
}

/// # Safety
/// rcl has filled `parameters` in.
unsafe fn copied(parameters: &rcl_params_t) -> Vec<Override> {
    let mut found = Vec::new();
    // SAFETY: each array has as many entries as its count says, and each name and text ends in a NUL.
    unsafe {
        for node in 0..parameters.num_nodes {
            let section = &*parameters.params.add(node);
            for index in 0..section.num_params {
                found.push(Override {
                    section: text(*parameters.node_names.add(node)),
                    name: text(*section.parameter_names.add(index)),
                    value: value(&*section.parameter_values.add(index)),
                });
            }
        }
    }
    found
}

/// # Safety
/// rcl has filled `variant` in.
unsafe fn value(variant: &rcl_variant_t) -> Value {
    // SAFETY: each of its pointers is null, or points to a value of its type.
    unsafe {
        let flag = variant.bool_value.as_ref().map(|&flag| Value::Flag(flag));
        let whole = variant.integer_value.as_ref().map(|&whole| Value::Whole(whole));
        let number = variant.double_value.as_ref().map(|&number| Value::Number(number));
        let words = (!variant.string_value.is_null()).then(|| Value::Text(text(variant.string_value)));
        flag.or(whole).or(number).or(words).unwrap_or(Value::Other)
    }
}

/// # Safety
/// It points to a text that ends in a NUL.
unsafe fn text(pointer: *const c_char) -> String {
    // SAFETY: the caller says so.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned()
}

/// Whether `--log-level` lets a message of this level through.
pub fn is_logged(logger: &str, level: u8) -> bool {
    // SAFETY: the name outlives the call, and the context has set logging up.
    CString::new(logger)
        .is_ok_and(|logger| unsafe { rcutils_logging_logger_is_enabled_for(logger.as_ptr(), level.into()) })
}
