//! Keeping a session's requests in order across MSG 126.

use twclear_mts::RequestNumber;

/// The window of MTS: a refused request, and the most that can be on their way behind it.
const WINDOW_REQUESTS: usize = 8;

/// The requests that have been refused as busy since one was last let in.
///
/// Those that were sent before the member heard of the first refusal must not overtake it, so they
/// are refused too. A line can stall for any length of time, and so no clock can tell which those
/// are. Only two things show that the member has heard: a refused number comes again, or more
/// requests come than its window holds.
#[derive(Default)]
pub(super) struct HoldUp {
    refused: Vec<RequestNumber>,
}

impl HoldUp {
    pub(super) fn admits(&mut self, number: RequestNumber, has_room: bool) -> bool {
        if self.refused.contains(&number) || self.refused.len() == WINDOW_REQUESTS {
            self.refused.clear();
        }
        let admits = has_room && self.refused.is_empty();
        if !admits {
            self.refused.push(number);
        }
        admits
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which of these get in, when 101 has just found no room and now there is some.
    fn admitted(numbers: impl IntoIterator<Item = u16>) -> Vec<u16> {
        let mut hold_up = HoldUp::default();
        assert!(!hold_up.admits(RequestNumber::new(101), false));
        numbers.into_iter().filter(|&it| hold_up.admits(RequestNumber::new(it), true)).collect()
    }

    #[test]
    fn a_whole_window_waits_for_the_refused_request() {
        assert_eq!(admitted((102..=108).chain(101..=103)), [101, 102, 103]);
    }

    #[test]
    fn a_member_may_give_the_refused_request_up() {
        assert_eq!(admitted([102, 102, 103]), [102, 103]);
        assert_eq!(admitted(102..=110), [109, 110]);
    }

    #[test]
    fn a_second_refusal_holds_up_those_behind_it_anew() {
        let mut hold_up = HoldUp::default();
        let tries = [(101, false), (102, true), (101, false), (102, true)];
        let admitted = tries.map(|(it, has_room)| hold_up.admits(RequestNumber::new(it), has_room));
        assert_eq!(admitted, [false; 4]);
    }
}
