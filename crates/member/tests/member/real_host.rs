//! The client against twclear's own host.

use std::sync::mpsc;

use twclear_host::{House, ServeOptions, Step};
use twclear_member::{Client, Submission};
use twclear_messages::information::NoticesRequest;

use crate::exchange::member;
use crate::stage::Running;

fn business_day(client: &mut Client) -> String {
    let request = NoticesRequest { date: "11111111".parse().unwrap() };
    client.call(&request).unwrap().data[0].date.to_string()
}

#[test]
fn a_member_follows_the_host_through_a_lost_spool_and_a_new_day() {
    let scratch = tempfile::tempdir().unwrap();
    let (host_folder, folder) = (scratch.path().join("host"), scratch.path().join("member"));
    let mut house = House::init(&host_folder, "2018-07-16".parse().unwrap()).unwrap();
    let (served, (bound, address)) = (host_folder.clone(), mpsc::channel());
    let _host = Running::start(move |stopped| {
        let options = ServeOptions::new("127.0.0.1:0".parse().unwrap());
        let shutdown = async { stopped.await.unwrap_or_default() };
        twclear_host::serve(&served, options, |at| bound.send(at).unwrap(), shutdown).unwrap();
    });
    let (hosts, key) = ([address.recv().unwrap().to_string()], host_folder.join("timeskey.hq"));
    let enrolment = twclear_member::init(&folder, member(), &hosts, &key, None).unwrap();
    house.enroll(&enrolment.file).unwrap();
    assert_eq!(business_day(&mut Client::open(&folder).unwrap()), "20180716");

    std::fs::remove_file(folder.join("spool.db")).unwrap();
    let mut client = Client::open(&folder).unwrap();
    let unknown = Submission::new(vec![b"0999F9010000001000".to_vec()]);
    let replies: Vec<_> = client.pipeline(vec![unknown; 300]).map(Result::unwrap).collect();
    assert!(replies.len() == 300 && replies.iter().all(|reply| reply[0].ends_with(b"26159")));
    // Two probes, one call and the pipeline.
    assert_eq!(client.status().unwrap().numbers_left, Some(65_435 - 303));

    house.step(Step::NextDay(None)).unwrap();
    assert_eq!(business_day(&mut client), "20180717");
}
