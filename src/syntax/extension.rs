//! The parts of a tag that only the extended syntax has.

use super::Argument;
use super::format::Format;
use crate::span::Span;

#[derive(Debug, Default)]
pub struct Extension {
    pub condition: Option<Condition>,
    pub named: Vec<NamedArgument>,
    pub filters: Vec<Filter>,
    /// Reported only if the tag is run: a comment, or a tag meant for another program, may hold
    /// anything.
    pub fault: Option<Fault>,
}

#[derive(Debug)]
pub struct Fault {
    pub offset: usize,
    pub message: String,
}

#[derive(Debug)]
pub struct NamedArgument {
    pub name: Span,
    pub value: Argument,
}

#[derive(Debug)]
pub enum Condition {
    True(Argument),
    Compare(Argument, Comparison, Argument),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    SameText,
    OtherText,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub(super) fn parse(operator: &[u8]) -> Option<Self> {
        Some(match operator {
            b"eq" => Self::SameText,
            b"ne" => Self::OtherText,
            b"==" => Self::Equal,
            b"!=" => Self::Unequal,
            b"<" => Self::Less,
            b"<=" => Self::AtMost,
            b">" => Self::Greater,
            b">=" => Self::AtLeast,
            _ => return None,
        })
    }
}

#[derive(Debug)]
pub struct Filter {
    pub name: Span,
    pub arguments: Vec<Argument>,
    /// The built-in filter of this name, or why it cannot take these arguments. A script's filter
    /// hides either.
    pub builtin: Option<Result<FilterKind, String>>,
}

#[derive(Debug)]
pub enum FilterKind {
    Html,
    Url,
    Js,
    Raw,
    Upper,
    Lower,
    Trim,
    Trunc,
    Default,
    Format(Format),
    Wrap,
}

impl FilterKind {
    pub const NAMES: [&str; 11] = [
        "html", "url", "js", "raw", "upper", "lower", "trim", "trunc", "default", "format", "wrap",
    ];

    /// `literal` is the first argument, if that is a plain string.
    pub(super) fn resolve(
        name: &[u8],
        arguments: usize,
        literal: Option<Vec<u8>>,
    ) -> Option<Result<Self, String>> {
        let (kind, wanted) = match name {
            b"html" => (Ok(Self::Html), 0),
            b"url" => (Ok(Self::Url), 0),
            b"js" => (Ok(Self::Js), 0),
            b"raw" => (Ok(Self::Raw), 0),
            b"upper" => (Ok(Self::Upper), 0),
            b"lower" => (Ok(Self::Lower), 0),
            b"trim" => (Ok(Self::Trim), 0),
            b"trunc" => (Ok(Self::Trunc), 1),
            b"default" => (Ok(Self::Default), 1),
            b"wrap" => (Ok(Self::Wrap), 2),
            b"format" => {
                let literal = literal.ok_or_else(|| "\"format\" takes a plain string".to_owned());
                (literal.and_then(|text| Format::parse(&text)).map(Self::Format), 1)
            }
            _ => return None,
        };
        if arguments != wanted {
            let wanted = ["no arguments", "one argument", "two arguments"][wanted];
            return Some(Err(format!("{} takes {wanted}", crate::error::quoted(name))));
        }
        Some(kind)
    }
}
