//! The positions and the further trades, by account.

use std::fmt::Display;
use std::ops::Range;

use anyhow::{Context, Result, anyhow};
use twclear_language::tr;
use twclear_margin::portfolio::Written;
use twclear_market::Products;

use super::Margin;
use super::added::Added;
use super::naming;
use super::reading::Reading;
use crate::output::note;

/// Signed lots of a contract `C`.
pub(super) type Position<C> = (C, i64);

/// The accounts to show, in the order in which the files first name them.
pub(super) struct Accounts<C> {
    names: Vec<String>,
    shown: Vec<usize>,
    held: Rows<C>,
    added: Rows<C>,
}

pub(super) struct Account<'a, C> {
    pub(super) name: &'a str,
    pub(super) held: &'a [Position<C>],
    pub(super) added: &'a [Position<C>],
}

/// Positions, and the runs of them that belong to one account each.
pub(super) struct Rows<C> {
    positions: Vec<Position<C>>,
    runs: Vec<(usize, Range<usize>)>,
}

impl<C: Copy> Rows<C> {
    fn new() -> Self {
        Self { positions: Vec::new(), runs: Vec::new() }
    }

    pub(super) fn push(&mut self, account: usize, position: Position<C>) {
        let index = self.positions.len();
        self.positions.push(position);
        match self.runs.last_mut() {
            Some((last, run)) if *last == account => run.end = index + 1,
            _ => self.runs.push((account, index..index + 1)),
        }
    }

    /// Leaves one run for each account, at its index. Most files are like that already.
    fn gather(&mut self, accounts: usize) {
        if self.runs.iter().map(|(account, _)| *account).eq(0..accounts) {
            return;
        }
        self.runs.sort_by_key(|(account, _)| *account);
        let mut runs = std::mem::take(&mut self.runs).into_iter().peekable();
        let mut positions = Vec::with_capacity(self.positions.len());
        for account in 0..accounts {
            let start = positions.len();
            while let Some((_, run)) = runs.next_if(|(own, _)| *own == account) {
                positions.extend_from_slice(&self.positions[run]);
            }
            self.runs.push((account, start..positions.len()));
        }
        self.positions = positions;
    }

    fn of(&self, account: usize) -> &[Position<C>] {
        self.runs.get(account).map_or(&[], |(_, run)| &self.positions[run.clone()])
    }
}

impl<C: Copy> Accounts<C> {
    /// Reads all that the command names. `resolve` gives a contract, or says why there is none.
    pub(super) fn read<E: Display>(
        command: &Margin,
        products: &Products,
        resolve: impl Fn(&Written) -> Result<C, E>,
    ) -> Result<Self> {
        let resolve = |named: &Written| {
            resolve(named).map_err(|cause| tr!("{named}: {cause}", "{named}：{cause}"))
        };
        let mut reading = Reading::new(products, &resolve, command.method);
        let (mut held, mut added) = (Rows::new(), Rows::new());
        reading.file(&command.positions, &mut held)?;
        let mut for_all = Vec::new();
        for trade in &command.add {
            match trade {
                Added::File(path) => reading.file(path, &mut added)?,
                Added::Trade { account, named, lots } => {
                    let position =
                        (resolve(named).map_err(|cause| anyhow!("--add {cause}"))?, *lots);
                    match account {
                        Some(name) => added.push(reading.names.index(name.clone()), position),
                        None => for_all.push(position),
                    }
                }
            }
        }
        let mut indices = reading.names.indices;
        let explained = command.explain.clone().flatten().map(|name| {
            let (name, file) = (naming::account(&name), command.positions.display());
            indices
                .get(&name)
                .copied()
                .with_context(|| tr!("{file} has no account {name}", "{file} 中沒有帳號 {name}"))
        });
        let mut names = vec![String::new(); indices.len()];
        indices.drain().for_each(|(name, index)| names[index] = name);
        if let Some(new) = names.get(held.runs.iter().map(|run| run.0 + 1).max().unwrap_or(0)) {
            note!(
                "{}",
                tr!(
                    "account {new} has no positions before the added trades",
                    "帳號 {new} 在加入交易之前沒有部位"
                )
            );
        }
        for account in 0..names.len() {
            for_all.iter().for_each(|position| added.push(account, *position));
        }
        held.gather(names.len());
        if !command.add.is_empty() {
            added.gather(names.len());
        }
        let trades = |account: &usize| command.add.is_empty() || !added.of(*account).is_empty();
        let shown = match explained.transpose()? {
            Some(account) => vec![account],
            None => (0..names.len()).filter(trades).collect(),
        };
        Ok(Self { names, shown, held, added })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Account<'_, C>> {
        self.shown.iter().map(|&index| Account {
            name: &self.names[index],
            held: self.held.of(index),
            added: self.added.of(index),
        })
    }
}

impl<C: Copy> Account<'_, C> {
    /// What it holds, and then what it adds.
    pub(super) fn all(&self) -> impl Iterator<Item = Position<C>> {
        self.held.iter().chain(self.added).copied()
    }
}
