//! Bringing the built-in products into books that may have older ones, or their user's own.

use std::sync::LazyLock;

use twclear_market::{Product, ProductCode, Products, listing};

use super::terms::values_alike;
use crate::{Books, Decision, Event, Notice};

static LISTING: LazyLock<Vec<Product>> = LazyLock::new(listing);

impl Books {
    /// Whether [`take_listing`](Self::take_listing) has anything to do.
    #[doc(hidden)]
    pub fn lacks_listing(&self) -> bool {
        self.listing != *LISTING
    }

    /// Lists the built-in products as they stand today. A term that differs from the built-in one
    /// that the books last took is the user's and stays, as does a product that the user made.
    #[doc(hidden)]
    pub fn take_listing(&self) -> Decision {
        let mut decision = Decision::default();
        if !self.lacks_listing() {
            return decision;
        }
        let (held, mut after, mut changed) = (self.held_products(), self.products.clone(), vec![]);
        for built_in in LISTING.iter().cloned() {
            let new = as_known(built_in.on(self.day), &self.products);
            let merged = match known_as(&new, &self.products) {
                None => new,
                Some(own) => match self.listing.iter().find(|old| old.code == own.code) {
                    Some(old) => merge(own, &old.clone().on(self.day), new),
                    None => {
                        let differs = !values_alike(own, &new)
                            || (own.expiry, own.tax, own.fee) != (new.expiry, new.tax, new.fee);
                        decision.notices.extend(differs.then_some(Notice::OwnTerms(own.code)));
                        complete(own.clone(), &new)
                    }
                },
            };
            let before = self.products.get(merged.code);
            let revalues =
                held.contains(&merged.code) && before.is_some_and(|it| !values_alike(it, &merged));
            if revalues || after.insert(merged.clone()).is_err() {
                decision.notices.push(Notice::OwnTerms(merged.code));
            } else if before != Some(&merged) {
                changed.push(merged);
            }
        }
        decision.events =
            vec![Event::ProductsListed(changed), Event::ListingTaken(LISTING.clone())];
        decision
    }
}

/// The product that has its public code, or failing that its code on the wire.
fn known_as<'a>(built_in: &Product, products: &'a Products) -> Option<&'a Product> {
    let mut codes = built_in.aliases.iter().chain([&built_in.code]);
    codes.find_map(|code| products.resolve(*code)).map(|(product, _)| product)
}

/// With its future under the code that the user has given that.
fn as_known(mut built_in: Product, products: &Products) -> Product {
    let known = |code: ProductCode| {
        let future = LISTING.iter().find(|it| it.code == code)?;
        known_as(future, products).map(|it| it.code)
    };
    built_in.future = built_in.future.map(|code| known(code).unwrap_or(code));
    built_in
}

/// Takes from `new` each term in which `own` is still `old`.
fn merge(own: &Product, old: &Product, new: Product) -> Product {
    let mut merged = complete(own.clone(), &new);
    macro_rules! follow {
        ($($($term:ident)+),+) => {$(
            if ($(&own.$term,)+) == ($(&old.$term,)+) {
                $(merged.$term = new.$term.clone();)+
            }
        )+};
    }
    follow!(currency, multiplier, strike_decimals, tax, fee fee_currency, round, expiry, night);
    follow!(future, relief_group, offset, weeklies);
    merged.revisions.retain(|revision| !old.revisions.contains(revision));
    for revision in new.revisions {
        if revision.term.of(own) == revision.term.of(old) {
            merged.revise(revision);
        }
    }
    merged
}

/// Adds what takes nothing away.
fn complete(mut own: Product, built_in: &Product) -> Product {
    let names = built_in.names.iter().filter(|name| !own.names.contains(name));
    own.names.extend(names.cloned().collect::<Vec<_>>());
    own.night = own.night.or(built_in.night);
    own
}
