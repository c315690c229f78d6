//! The rules that name a cause, from the surest to the least sure.

use std::collections::BTreeSet;
use std::hash::Hash;

use twclear_market::{Contract, Month, Offset, Series};

use super::pool::{Pool, cancel_out};
use super::{Difference, mends, transfers};
use crate::survey::Survey;
use crate::{Case, Cause, Mend, Obstacle, Sides};

/// Every difference, in exactly one case.
pub(crate) fn cases(survey: &Survey, differences: Vec<Difference>) -> Vec<Case> {
    let mut diagnosis = Diagnosis { survey, pool: Pool(differences), cases: Vec::new() };
    diagnosis.expired();
    diagnosis.wrong_closes();
    diagnosis.offsets();
    diagnosis.accounts_of_one_holder();
    diagnosis.slips_within_an_account();
    diagnosis.other_accounts();
    diagnosis.the_rest();
    diagnosis.cases.sort_by_key(|case| case.breaks.first().map(|it| (it.account, it.series)));
    diagnosis.cases
}

struct Diagnosis<'a> {
    survey: &'a Survey,
    pool: Pool,
    cases: Vec<Case>,
}

impl Diagnosis<'_> {
    fn expired(&mut self) {
        let survey = self.survey;
        let open = survey.totals.iter().filter(|(_, total)| total.open() != Sides::ZERO);
        let open: BTreeSet<Contract> = open.map(|((_, series), _)| series.contract).collect();
        let has_expired = |it: &Difference| {
            let (today, contract) = (survey.state.day, it.series.contract);
            let product = survey.naming.product(it.series);
            let has_settled = !survey.state.is_open(product.map(|it| it.round));
            let is_over = match product.and_then(|it| it.nominal_last_day(contract)) {
                Some(last) => last < today || (last == today && has_settled),
                None if contract.month == Month::from(today) => {
                    has_settled && it.row().gone != Sides::ZERO
                }
                None => contract.month < Month::from(today),
            };
            // A holiday puts a last day off, and then the exchange still has open lots.
            is_over && !open.contains(&contract)
        };
        for it in self.pool.singles(has_expired) {
            self.name(Cause::Expired, &[it]);
        }
    }

    fn wrong_closes(&mut self) {
        let survey = self.survey;
        for it in self.pool.singles(|it| it.is_in_closed_lots() && !is_stranger(survey, it)) {
            self.mend(Cause::WrongClose, &[it], mends::closed_lots(survey, &it).map(|it| vec![it]));
        }
    }

    fn offsets(&mut self) {
        let naming = &self.survey.naming;
        let terms = |it: &Difference| naming.product(it.series)?.offset;
        let smaller: BTreeSet<_> =
            self.pool.0.iter().filter_map(terms).map(|it| it.against).collect();
        let key = |it: &Difference| {
            let Contract { product, month } = it.series.contract;
            let product = terms(it).map_or(product, |it| it.against);
            smaller.contains(&product).then_some((it.account, product, month))
        };
        let legs = |group: &[Difference]| {
            let [one, other] = *group else { return None };
            let [larger, smaller] = if terms(&one).is_some() { [one, other] } else { [other, one] };
            let Offset { ratio, .. } = terms(&larger)?;
            (smaller.gap().long == -larger.gap().long * i64::from(ratio))
                .then_some([larger, smaller])
        };
        for group in self.pool.groups(key, |group| legs(group).is_some()) {
            if let Some(legs) = legs(&group) {
                self.mend(
                    Cause::Offset,
                    &legs,
                    mends::offset(self.survey, legs).map(|it| vec![it]),
                );
            }
        }
    }

    fn accounts_of_one_holder(&mut self) {
        let holders = &self.survey.holders;
        let key = |it: &Difference| {
            let id = holders.get(&it.account).copied()??.id_number;
            (!id.is_blank()).then_some((it.line(), id))
        };
        for group in [self.pool.groups(key, cancel_out), self.pool.pairs(key)].concat() {
            self.mend(Cause::WrongAccount, &group, transfers::between(self.survey, &group));
        }
    }

    fn slips_within_an_account(&mut self) {
        let is_swapped = |it: &Difference| {
            it.firm == Sides { long: it.row().open.short, short: it.row().open.long }
        };
        for it in self.pool.singles(is_swapped) {
            self.name(Cause::SwappedSide, &[it]);
        }
        // Each key is the series without the part that is wrong.
        self.name_pairs(Cause::WrongMonth, |it| (it.contract.product, it.strike));
        self.name_pairs(Cause::WrongStrike, |it| (it.contract, it.strike.map(|it| it.right)));
        self.name_pairs(Cause::WrongRight, |it| (it.contract, it.strike.map(|it| it.price)));
        self.name_pairs(Cause::WrongProduct, |it| (it.contract.month, it.strike));
    }

    fn name_pairs<Key: Eq + Hash>(&mut self, cause: Cause, key: impl Fn(Series) -> Key) {
        for pair in self.pool.pairs(|it| Some((it.account, key(it.series)))) {
            self.name(cause, &pair);
        }
    }

    fn other_accounts(&mut self) {
        let survey = self.survey;
        for pair in self.pool.pairs(|it| Some((it.account.number, it.series))) {
            self.name(Cause::WrongOffice, &pair);
        }
        for pair in self.pool.pairs(|it| Some(it.line())) {
            if pair.iter().any(|it| is_stranger(survey, it)) {
                self.name(Cause::UnknownAccount, &pair);
            } else {
                self.mend(Cause::WrongAccount, &pair, transfers::between(survey, &pair));
            }
        }
        for pair in self.pool.pairs(|it| Some(it.series)) {
            self.name(Cause::WrongOffice, &pair);
        }
    }

    fn the_rest(&mut self) {
        for it in self.pool.singles(|_| true) {
            let cause = if is_stranger(self.survey, &it) {
                Cause::UnknownAccount
            } else if self.survey.moved.contains(&it.line()) {
                Cause::StillTrading
            } else if it.row().open == Sides::ZERO {
                Cause::OnlyFirm
            } else if it.firm == Sides::ZERO {
                Cause::OnlyExchange
            } else {
                Cause::LotsDiffer
            };
            self.name(cause, &[it]);
        }
    }

    /// Records a case that no request can mend.
    fn name(&mut self, cause: Cause, group: &[Difference]) {
        let breaks = group.iter().map(Difference::as_break).collect();
        self.cases.push(Case { breaks, cause, mends: Vec::new(), obstacle: None });
    }

    fn mend(&mut self, cause: Cause, group: &[Difference], mends: Result<Vec<Mend>, Obstacle>) {
        let has_moved = group.iter().any(|it| self.survey.moved.contains(&it.line()));
        let mends = if has_moved { Err(Obstacle::Moved) } else { mends };
        let breaks = group.iter().map(Difference::as_break).collect();
        let obstacle = mends.as_ref().err().copied();
        self.cases.push(Case { breaks, cause, mends: mends.unwrap_or_default(), obstacle });
    }
}

/// A dealer's cross-account number has no holder either, but is no mistake.
fn is_stranger(survey: &Survey, it: &Difference) -> bool {
    let is_known = it.row.is_some() || it.account.crossed_stems().is_some();
    !is_known && matches!(survey.holders.get(&it.account), Some(None))
}
