//! The rows of a statement: its named sets, its own pairs and its table.

use twclear_member::filling::fields_named;
use twclear_record::{Field, Form, Layout};

use super::{Compiler, usage};
use crate::fault::{Fault, Place};
use crate::syntax::{Pair, Statement, Word};
use crate::text::ungrouped;

/// Sets that each use the last twice would otherwise double without end.
const LAYERS_MAX: usize = 100;

/// Lists of pairs, of which a later one overrides an earlier.
pub(super) type Layers = Vec<Vec<Pair>>;

pub(super) struct Row {
    pub(super) place: Place,
    pub(super) pairs: Vec<Pair>,
}

impl Compiler<'_> {
    pub(super) fn define_set(&mut self, statement: &Statement) -> Result<(), Fault> {
        let ([name], []) = (&statement.words[..], &statement.table[..]) else {
            return Err(usage(statement, "fields NAME FIELD=VALUE..."));
        };
        let mut layers = self.sets_of(statement)?;
        layers.push(statement.pairs.clone());
        match self.sets.insert(name.plain(), layers) {
            Some(_) => Err(name.place.fault(format!("there is already a set {}", name.plain()))),
            None => Ok(()),
        }
    }

    /// A row for each of the table's, or one if there is no table. With a layout, a field's English
    /// name overrides its Chinese one and the other way round.
    pub(super) fn rows(
        &self,
        statement: &Statement,
        layout: Option<&'static Layout>,
    ) -> Result<Vec<Row>, Fault> {
        let sets = self.sets_of(statement)?;
        let row = |place: &Place, cells: Vec<Pair>| {
            let own = [statement.pairs.clone(), cells].concat();
            Row { place: place.clone(), pairs: flatten(sets.iter().chain([&own]), layout) }
        };
        let Some((header, body)) = statement.table.split_first() else {
            return Ok(vec![row(statement.place(), Vec::new())]);
        };
        if body.is_empty() {
            return Err(statement.place().fault("the table has a header but no rows"));
        }
        let pair = |(name, value): (&Word, &Word)| {
            Ok(Pair { name: name.text()?, named_at: name.place.clone(), value: value.clone() })
        };
        let table_row = |cells: &Vec<Word>| {
            let pairs = header.iter().zip(cells).map(pair).collect::<Result<_, _>>()?;
            Ok(row(cells.first().map_or(statement.place(), |cell| &cell.place), pairs))
        };
        body.iter().map(table_row).collect()
    }

    fn sets_of(&self, statement: &Statement) -> Result<Layers, Fault> {
        let mut layers = Layers::new();
        for name in &statement.sets {
            let unknown = || name.place.fault(format!("no `fields {}` comes before", name.plain()));
            layers.extend_from_slice(self.sets.get(&name.plain()).ok_or_else(unknown)?);
            if layers.len() > LAYERS_MAX {
                return Err(name.place.fault(format!("this draws on over {LAYERS_MAX} sets")));
            }
        }
        Ok(layers)
    }
}

/// A field that one layer gives twice stays twice, to be reported.
fn flatten<'a>(
    layers: impl Iterator<Item = &'a Vec<Pair>>,
    layout: Option<&'static Layout>,
) -> Vec<Pair> {
    let key = |pair: &Pair| {
        let fields = layout.map(|layout| fields_named(layout, &pair.name)).unwrap_or_default();
        fields.first().map_or(&pair.name[..], |field| field.name()).to_owned()
    };
    let mut keyed = Vec::new();
    for layer in layers {
        let keys: Vec<_> = layer.iter().map(key).collect();
        keyed.retain(|(key, _)| !keys.contains(key));
        keyed.extend(keys.into_iter().zip(layer));
    }
    keyed.into_iter().map(|(_, pair)| pair.clone()).collect()
}

/// A value as its field reads it. Free text, and whatever is in quotes, stays as it was written.
pub(super) fn text_for(field: Option<&Field>, value: &Word) -> Result<String, Fault> {
    match field.filter(|_| !value.is_quoted).map(|field| field.kind().form()) {
        None | Some(Form::Text) => value.text(),
        Some(Form::Code) => Ok(value.plain()),
        Some(_) => Ok(ungrouped(&value.plain())),
    }
}
