//! The Candid that the methods amount to. A test holds `candid/hub.did` equal to it.

use super::methods::{METHODS, signatures};
use attribute_hub_types::api::Config;
use candid::types::{FuncMode, Function, TypeInner, internal::TypeContainer};

pub fn text() -> String {
    let mut types = TypeContainer::new();
    let mut service = Vec::new();
    for (method, (args, result)) in METHODS.iter().zip(signatures(&mut types)) {
        let modes = if method.rules.is_query { vec![FuncMode::Query] } else { Vec::new() };
        service
            .push((method.rules.name.to_owned(), TypeInner::Func(Function { modes, args, rets: vec![result] }).into()));
    }
    service.sort_by(|a, b| a.0.cmp(&b.0));
    let class = TypeInner::Class(vec![types.add::<Option<Config>>()], TypeInner::Service(service).into());
    candid::pretty::candid::compile(&types.env, &Some(class.into()))
}
