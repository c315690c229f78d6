//! Warnings: what is well formed, but probably not meant.

use std::collections::HashMap;
use std::hash::Hash;

use twclear_record::Field;

use crate::entry::{Key, bytes_of};
use crate::layouts::person_fields;
use crate::saved::non_ascii_utf8;
use crate::{Cause, DealerCode, Entry, Finding, Kind, Login, Person, Product, Status};

/// Checks the entries of one file, in their order.
#[derive(Debug, Default)]
pub struct Checker<'a> {
    companies: HashMap<DealerCode, &'a Entry>,
    lines_by_key: HashMap<Key, usize>,
    lines_by_login: HashMap<(DealerCode, Login), usize>,
}

impl<'a> Checker<'a> {
    /// Traders are set against the company records among `entries`, if there are any. Of two for
    /// one dealer, the first counts.
    pub fn against(entries: impl IntoIterator<Item = &'a Entry>) -> Self {
        let mut checker = Self::default();
        for company in entries.into_iter().filter(|entry| entry.kind() == Kind::Company) {
            checker.companies.entry(company.dealer()).or_insert(company);
        }
        checker
    }

    /// The warnings about the next entry, in the order of its fields.
    pub fn check(&mut self, entry: &Entry) -> Vec<Finding> {
        let mut warnings = Warnings { entry, found: Vec::new() };
        self.check_repeats(&mut warnings);
        self.check_amounts(&mut warnings);
        if let Some(person) = entry.person() {
            check_person(person, &mut warnings);
        }
        if entry.dealer().as_str().starts_with(' ') {
            warnings.add(entry.kind().dealer_field(), entry.dealer(), Cause::LeadingSpace);
        }
        if entry.status() != Status::NORMAL {
            warnings.add(entry.kind().status_field(), entry.status(), Cause::Status);
        }
        warnings.found.sort_by_key(|warning| warning.byte);
        warnings.found
    }

    fn check_repeats(&mut self, warnings: &mut Warnings<'_>) {
        let entry = warnings.entry;
        let repeated = earlier_line(&mut self.lines_by_key, entry.key(), entry.line());
        let [number_field, login_field, _] = person_fields();
        match (entry.person(), repeated) {
            (None, None) => {}
            (None, Some(line)) => {
                let field = Kind::Company.dealer_field();
                warnings.add(field, entry.dealer(), Cause::RepeatedDealer(line));
            }
            (Some(person), Some(line)) => {
                warnings.add(number_field, person.trader_number, Cause::RepeatedTrader(line));
            }
            (Some(Person { login, .. }), None) if login.is_blank() => {}
            (Some(Person { login, .. }), None) => {
                let key = (entry.dealer(), *login);
                if let Some(line) = earlier_line(&mut self.lines_by_login, key, entry.line()) {
                    warnings.add(login_field, login, Cause::RepeatedLogin(line));
                }
            }
        }
    }

    fn check_amounts(&self, warnings: &mut Warnings<'_>) {
        let (entry, kind) = (warnings.entry, warnings.entry.kind());
        let company = self.companies.get(&entry.dealer()).filter(|_| kind == Kind::Trader);
        if kind == Kind::Trader && company.is_none() && !self.companies.is_empty() {
            warnings.add(kind.dealer_field(), entry.dealer(), Cause::NoCompany);
        }
        for &product in Product::ALL {
            let own = entry.limits().of(product);
            let [limit_field, remaining_field] = kind.amount_fields(product);
            let ceiling = company.map(|company| company.limits().of(product).limit);
            if let Some(ceiling) = ceiling.filter(|&ceiling| own.limit > ceiling) {
                warnings.add(limit_field, own.limit, Cause::AboveCompany(ceiling));
            }
            if own.remaining > own.limit {
                warnings.add(remaining_field, own.remaining, Cause::AboveLimit(own.limit));
            }
        }
    }
}

fn check_person(Person { login, name, .. }: &Person, warnings: &mut Warnings<'_>) {
    let [_, login_field, name_field] = person_fields();
    for (field, text) in [(login_field, login.as_str()), (name_field, name)] {
        if text.is_empty() {
            warnings.add(field, text, Cause::LeftBlank);
        } else if text.starts_with(char::is_whitespace) {
            warnings.add(field, text, Cause::LeadingSpace);
        }
    }
    if name.contains('?') {
        warnings.add(name_field, name, Cause::QuestionMark);
    }
    // Two Chinese characters in UTF-8 can pass for three rare ones in code page 950.
    let as_utf8 = non_ascii_utf8(bytes_of(name_field, warnings.entry.bytes()));
    if let Some(meant) = as_utf8.filter(|text| text.contains(is_chinese)) {
        warnings.add(name_field, name, Cause::Utf8Name(meant.trim_end().to_owned()));
    }
}

fn is_chinese(character: char) -> bool {
    matches!(character, '\u{4E00}'..='\u{9FFF}')
}

/// The line on which a key was first seen, unless that is now.
fn earlier_line<K: Eq + Hash>(lines: &mut HashMap<K, usize>, key: K, line: usize) -> Option<usize> {
    let earlier = lines.get(&key).copied();
    lines.entry(key).or_insert(line);
    earlier
}

struct Warnings<'a> {
    entry: &'a Entry,
    found: Vec<Finding>,
}

impl Warnings<'_> {
    fn add(&mut self, field: &'static Field, value: impl std::fmt::Display, cause: Cause) {
        self.found.push(Finding::in_field(self.entry.line(), field, value, cause));
    }
}
