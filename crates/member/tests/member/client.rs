//! Clients and gateways on real sockets.

use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::mpsc;
use std::time::Duration;

use twclear_member::{
    Client, Error, Line, Mailbox, MessageId, NotSent, Rejection, RequestId, ServeOptions, State,
    Submission, serve,
};
use twclear_messages::codes::MemberCode;
use twclear_messages::information::NoticesRequest;
use twclear_messages::positions::MemberPositionsRequest;
use twclear_mts::{ControlCode, EndReason};

use crate::exchange::{FIRST_DAY, receipt, transfer};
use crate::stage::{LONG, Stage};

fn open(stage: &Stage) -> Client {
    Client::open(&stage.folder).unwrap()
}

fn positions() -> MemberPositionsRequest {
    MemberPositionsRequest { member: MemberCode::new("F901000").unwrap(), ..Default::default() }
}

fn take_line_down(stage: &Stage, client: &mut Client) {
    assert_eq!(client.wait_for_line(LONG).unwrap().line, Line::Up);
    stage.exchange().shut();
    while client.status().unwrap().line == Line::Up {}
}

#[test]
fn typed_calls_give_rows_or_the_refusal() {
    let stage = Stage::new();
    let mut client = open(&stage);
    let notices = client.call(&NoticesRequest { date: "11111111".parse().unwrap() }).unwrap().data;
    assert_eq!((notices[0].date.as_str(), notices[0].serial), ("20180716", 9999));
    let error = client.call(&positions()).unwrap_err();
    assert!(matches!(error, Error::Refused(_)));
    assert!(error.to_string().ends_with("26007 there is no such data (無此資料)"));
    assert!(client.runs_gateway());
    drop(client);
    stage.wait_until(|exchange| exchange.endings == [EndReason::EndOfDay]);
}

#[test]
fn without_a_serving_gateway_nothing_is_left_behind_for_want_of_a_host() {
    let stage = Stage::new();
    let keyed = || Submission::new(transfer("a")).with_key("k");
    let id = open(&stage).submit(keyed()).unwrap();
    open(&stage).take(id, LONG).unwrap();
    stage.exchange().shut();

    let mut client = open(&stage);
    let refused = client.call_raw(&transfer("b"));
    assert!(matches!(refused, Err(Error::Rejected(Rejection::Unreachable(_)))), "{refused:?}");
    assert_eq!(client.requests(None, 9).unwrap().len(), 1);
    assert_eq!(client.submit(keyed()).unwrap(), id);
    assert_eq!(client.take(id, Duration::ZERO).unwrap(), receipt("a"));
}

#[test]
fn a_client_of_its_own_learns_the_day_before_it_accepts() {
    let stage = Stage::new();
    open(&stage).call_raw(&transfer("a")).unwrap();
    stage.wait_until(|exchange| !exchange.endings.is_empty());
    stage.exchange().next_day();
    open(&stage).call_raw(&transfer("b")).unwrap();
    assert_eq!(stage.exchange().ran[1], (FIRST_DAY + 1, "b".to_owned()));
}

#[test]
fn many_clients_at_once_each_get_their_own_reply() {
    let stage = Stage::new();
    stage.exchange().broadcast(&["call"]);
    std::thread::scope(|scope| {
        for thread in 0..8 {
            let stage = &stage;
            scope.spawn(move || {
                for name in (0..3).map(|call| format!("{thread}-{call}")) {
                    assert_eq!(open(stage).call_raw(&transfer(&name)).unwrap(), receipt(&name));
                }
            });
        }
    });
    assert_eq!(stage.exchange().ran.len(), 24);
    let status = open(&stage).status().unwrap();
    assert_eq!((status.unread_broadcasts, status.unread_outcomes), (1, 0));
}

#[test]
fn an_outcome_taken_from_a_gateway_that_is_stopping_counts_as_read() {
    let stage = Stage::new();
    let mut client = open(&stage);
    let submit = |name: u32| client.submit(Submission::new(transfer(&name.to_string()))).unwrap();
    let ids: Vec<_> = (0..600).map(submit).collect();
    client.peek(ids[599], LONG).unwrap().unwrap();
    drop(client);
    // With no session to sign off from, a gateway is gone as soon as its own client is.
    stage.exchange().shut();
    std::thread::scope(|scope| {
        for share in ids.chunks(100) {
            scope.spawn(|| share.iter().for_each(|id| drop(open(&stage).take(*id, LONG).unwrap())));
        }
    });
    assert_eq!(open(&stage).status().unwrap().unread_outcomes, 0);
}

#[test]
fn a_pipeline_keeps_its_order_while_gateways_come_and_go() {
    let stage = Stage::new();
    let names: Vec<String> = (0..900).map(|index| index.to_string()).collect();
    let (mut client, mut gateway) = (open(&stage), None);
    let replies = client.pipeline(names.iter().map(|name| Submission::new(transfer(name))));
    for (index, reply) in replies.enumerate() {
        assert_eq!(reply.unwrap(), receipt(&names[index]));
        if index % 200 == 0 {
            gateway = gateway.take().map_or_else(|| Some(stage.serve()), |_| None);
        }
    }
    assert_eq!(stage.exchange().names(), names);
    assert!(!client.runs_gateway());
    assert_eq!(client.requests(None, 1000).unwrap().len(), 900);
}

#[test]
fn a_pipeline_ends_at_what_cannot_be_submitted() {
    let stage = Stage::new();
    let submissions = [transfer("a"), vec![], transfer("b")].map(Submission::new);
    let results: Vec<_> = open(&stage).pipeline(submissions).collect();
    assert!(matches!(results[..], [Ok(_), Err(Error::Rejected(Rejection::Malformed(_)))]));
    assert_eq!(stage.exchange().names(), ["a"]);
}

#[test]
fn a_serving_gateway_keeps_a_request_until_the_line_is_back() {
    let stage = Stage::new();
    let _gateway = stage.serve();
    let mut client = open(&stage);
    take_line_down(&stage, &mut client);
    client.set_time_limit(Duration::from_millis(10));
    let Err(Error::TimedOut(kept)) = client.call_raw(&transfer("a")) else { panic!() };
    let Err(Error::TimedOut(withdrawn)) = client.call_raw(&transfer("b")) else { panic!() };
    client.withdraw(withdrawn).unwrap();
    assert_eq!(client.status().unwrap().waiting, 1);

    stage.exchange().reopen();
    assert_eq!(open(&stage).take(kept, LONG).unwrap(), receipt("a"));
    assert!(matches!(client.withdraw(kept), Err(Error::TooLateToWithdraw { .. })));
    assert!(matches!(client.take(RequestId::new(99), LONG), Err(Error::NoSuchRequest(_))));
    let states: Vec<_> = client.requests(None, 9).unwrap().iter().map(|it| it.state).collect();
    assert_eq!(states, [State::NotSent(NotSent::Withdrawn), State::Answered]);
}

#[test]
fn a_day_change_repeats_a_query_and_never_a_change() {
    let stage = Stage::new();
    let _gateway = stage.serve();
    let mut client = open(&stage);
    take_line_down(&stage, &mut client);
    std::thread::scope(|scope| {
        let query = scope.spawn(|| open(&stage).call(&positions()));
        let change = scope.spawn(|| open(&stage).call_raw(&transfer("a")));
        while client.status().unwrap().waiting < 2 {}
        stage.exchange().next_day();
        stage.exchange().reopen();
        assert!(matches!(query.join().unwrap(), Err(Error::Refused(_))));
        let change = change.join().unwrap();
        assert!(matches!(change, Err(Error::NotSent { reason: NotSent::DayChanged, .. })));
    });
    assert_eq!(stage.exchange().ran.len(), 1);
}

#[test]
fn each_broadcast_goes_to_one_program_and_to_another_if_that_dies() {
    let stage = Stage::new();
    let _gateway = stage.serve();
    stage.exchange().broadcast(&["first"]);
    stage.exchange().broadcast(&["second"]);
    let (mut dying, mut living) = (open(&stage), open(&stage));
    let first = dying.peek_message(Mailbox::Broadcasts, LONG).unwrap().unwrap();
    assert_eq!(living.next_broadcast(LONG).unwrap().unwrap().records, [b"second"]);
    drop(dying);
    assert_eq!(living.next_broadcast(LONG).unwrap().as_ref(), Some(&first));
    assert_eq!(living.next_broadcast(Duration::ZERO).unwrap(), None);
    let watched = living.message_after(Mailbox::Broadcasts, MessageId::default(), LONG);
    assert_eq!(watched.unwrap(), Some(first));
}

#[test]
fn a_folder_has_one_serving_gateway_and_a_dead_ones_socket_is_no_obstacle() {
    let stage = Stage::new();
    drop(UnixListener::bind(stage.folder.join("gateway.sock")).unwrap());
    let _gateway = stage.serve();
    let second = serve(&stage.folder, ServeOptions::default(), |_| {}, async {});
    assert!(matches!(second, Err(Error::AlreadyServing(_))));
    assert!(!open(&stage).runs_gateway());
}

#[test]
fn the_tap_sees_a_session_from_xqn_to_eod() {
    let stage = Stage::new();
    let (sender, batches) = mpsc::channel();
    let mut options = ServeOptions::default();
    options.tap = Some(Box::new(move |frames| sender.send(frames).unwrap()));
    let gateway = stage.serve_with(options);
    open(&stage).call_raw(&transfer("a")).unwrap();
    drop(gateway);
    let codes: Vec<_> = batches.iter().flatten().map(|frame| frame.header.code).collect();
    assert_eq!((codes[0], codes[codes.len() - 1]), (ControlCode::Xqn, ControlCode::Eod));
}

#[test]
fn stalled_and_garbled_programs_hold_up_no_one() {
    let stage = Stage::new();
    let _gateway = stage.serve();
    let connect = |bytes: &[u8]| {
        let mut stream = UnixStream::connect(stage.folder.join("gateway.sock")).unwrap();
        stream.write_all(bytes).unwrap();
        stream
    };
    let _stalled = [connect(b""), connect(b"TWC"), connect(b"TWCG\0\0\0\x01\0\0\x01\0half")];
    let garbled: [&[u8]; 3] =
        [b"TWCG\0\0\0\x09", b"TWCG\0\0\0\x01\xff\xff\xff\xff", b"TWCG\0\0\0\x01\0\0\0\x02\xff\xff"];
    for bytes in garbled {
        let mut answer = Vec::new();
        connect(bytes).read_to_end(&mut answer).unwrap();
        assert_eq!(answer, b"TWCG\0\0\0\x01");
    }
    assert_eq!(open(&stage).call_raw(&transfer("a")).unwrap(), receipt("a"));
}

#[test]
fn a_program_beyond_the_limit_is_told_so() {
    let stage = Stage::new();
    stage.edit_settings("local_connections = 256", "local_connections = 1");
    let _first = open(&stage);
    let error = Client::open(&stage.folder).err().unwrap();
    assert!(error.to_string().contains("local_connections"), "{error}");
}
