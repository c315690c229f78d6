//! Importing rows and then voiding them leaves every reply as it was.

use proptest::prelude::*;
use twclear_clearing::{Books, Command};
use twclear_messages::{AnyRequest, Caller, Role, catalog};

use super::answer;
use super::market::{Action, MEMBERS, Market, action};

/// What a query may need besides the fields that have defaults.
const FIELDS: [&[(&str, &str)]; 5] =
    [&[], &[("account", "1")], &[("query_kind", "1")], &[("query_kind", "2")], &[("round", "01")]];

/// The reply to each query that can be asked with those fields, from both members.
fn replies(books: &Books) -> Vec<(String, Vec<Vec<u8>>)> {
    let mut replies = Vec::new();
    for transaction in catalog::transactions().iter().filter(|it| it.role() == Role::Query) {
        for (member, fields) in MEMBERS.iter().flat_map(|member| FIELDS.map(|it| (member, it))) {
            let caller = Caller::new(member.parse().unwrap());
            if let Ok(request) = AnyRequest::build(transaction, &caller, fields.iter().copied()) {
                let records = request.to_records().unwrap();
                let reply = answer(books, member, &records, Default::default()).reply;
                replies.push((format!("{} {member} {fields:?}", transaction.code()), reply));
            }
        }
    }
    replies
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(15),
        ..Default::default()
    })]

    #[test]
    fn importing_and_then_voiding_leaves_every_reply_as_it_was(
        before in prop::collection::vec(action(), 5..25),
        mistakes in prop::collection::vec(action(), 1..6),
        is_last_first in any::<bool>(),
    ) {
        let mut market = Market::new();
        before.into_iter().for_each(|action| market.act(action));
        let expected = replies(&market.books);
        prop_assert!(expected.len() > 100, "only {} queries were asked", expected.len());

        market.taken.clear();
        for mistake in mistakes {
            match mistake {
                Action::Mark { ten_thousandths } => market.set_prices(ten_thousandths),
                Action::NextDay => {}
                rows => market.act(rows),
            }
        }
        let mut taken = std::mem::take(&mut market.taken);
        // A price comes out only while it is the latest.
        if is_last_first || taken.iter().any(|it| matches!(it, Command::SetPrices(_))) {
            taken.reverse();
        }
        taken.into_iter().for_each(|command| market.must(Command::Void(command.into())));
        for (now, was) in replies(&market.books).into_iter().zip(expected) {
            prop_assert_eq!(now, was);
        }
        prop_assert_eq!(market.books.verify(), []);
    }
}
