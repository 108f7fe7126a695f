//! An object's parameters by name, for `param` and `query`.

use super::{Object, from_perl, to_perl};
use crate::ffi::bytes::{self, Strings, Text};
use crate::ffi::shield;
use crate::html_template::{Kind, ScopeId, Slot};

#[repr(C)]
#[derive(Clone, Copy, Default)]
enum Sort {
    #[default]
    NoParameter,
    Var,
    Loop,
}

#[repr(C)]
#[derive(Default)]
struct Parameter {
    sort: Sort,
    slot: Slot,
}

impl From<(Slot, Kind)> for Parameter {
    fn from((slot, kind): (Slot, Kind)) -> Self {
        Self { sort: if kind == Kind::Loop { Sort::Loop } else { Sort::Var }, slot }
    }
}

#[unsafe(no_mangle)]
extern "C" fn ht_instance_duplicate(object: &Object) -> Option<Box<Object>> {
    shield(|| {
        Some(Box::new(Object {
            instance: object.instance.duplicate(),
            name_room: Vec::new(),
            ..*object
        }))
    })
}

#[unsafe(no_mangle)]
extern "C" fn ht_instance_free(object: Option<Box<Object>>) {
    drop(object);
}

#[unsafe(no_mangle)]
extern "C" fn ht_has_loops(object: &Object) -> bool {
    object.instance.template.has_loops()
}

#[unsafe(no_mangle)]
extern "C" fn ht_find(object: &mut Object, scope: ScopeId, name: &Text) -> Parameter {
    let Object { instance, name_room, .. } = object;
    shield(|| instance.find(scope, instance.name(from_perl(name)?, name_room)))
        .map(Parameter::from)
        .unwrap_or_default()
}

#[unsafe(no_mangle)]
extern "C" fn ht_add(object: &mut Object, scope: ScopeId, name: &Text, is_loop: bool) -> Parameter {
    let Object { instance, name_room, .. } = object;
    shield(|| {
        let name = instance.name(from_perl(name).unwrap_or_default(), name_room);
        let kind = if is_loop { Kind::Loop } else { Kind::Var };
        instance.find(scope, name).unwrap_or_else(|| (instance.add(scope, name, kind), kind)).into()
    })
}

#[unsafe(no_mangle)]
extern "C" fn ht_folded<'a>(object: &'a mut Object, name: &Text) -> Text<'a> {
    let name = object.instance.name(from_perl(name).unwrap_or_default(), &mut object.name_room);
    to_perl(name.as_str(), false)
}

#[unsafe(no_mangle)]
extern "C" fn ht_names(object: &Object, scope: ScopeId) -> Option<Box<Strings>> {
    shield(|| Some(Box::new(object.instance.names(scope).map(|name| name.bytes).collect())))
}

/// # Safety
/// `path` must point to `count` texts.
#[unsafe(no_mangle)]
unsafe extern "C" fn ht_query(
    object: &Object,
    scope: ScopeId,
    path: *const Text,
    count: usize,
    inside: Option<&mut Option<Box<Strings>>>,
) -> Sort {
    // SAFETY: the caller's promise.
    let path = unsafe { bytes::array(path, count) };
    let instance = &object.instance;
    shield(|| {
        let path: Vec<_> = path.iter().filter_map(from_perl).collect();
        let found = instance.follow(scope, &path);
        let mut kinds = found.iter().map(|&(scope, slot)| instance.parameter(scope, slot).1);
        match (kinds.next(), inside) {
            (None, _) => Sort::NoParameter,
            (Some(Kind::Loop), None) => Sort::Loop,
            (Some(Kind::Loop), Some(inside)) if kinds.all(|kind| kind == Kind::Loop) => {
                *inside =
                    Some(Box::new(instance.names_inside(&found).map(|name| name.bytes).collect()));
                Sort::Loop
            }
            _ => Sort::Var,
        }
    })
}
