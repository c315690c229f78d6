//! The example of `docs/member/rust.md`, word for word, and the test that runs it.

use std::error::Error;
use std::path::Path;
use std::time::Duration;

use twclear_member::{Client, Submission};
use twclear_messages::Request;
use twclear_messages::codes::MemberCode;
use twclear_messages::positions::MemberPositionsRequest;

fn ask(folder: &Path) -> Result<(), Box<dyn Error>> {
    let mut client = Client::open(folder)?;
    let member = MemberCode::new("F810000")?;
    let request = MemberPositionsRequest { member, ..Default::default() };

    // Send and wait.
    let positions = client.call(&request)?.data;
    println!("{positions:?}");

    // Or send now, under a key of your own, and take the reply later from any process.
    let records = request.to_records(member.into())?;
    let id = client.submit(Submission::new(records).with_key("positions-2025-06-13"))?;
    let reply = client.take(id, Duration::from_secs(30))?;
    println!("{} records", reply.len());
    Ok(())
}

#[test]
fn the_example_is_the_manual_s_and_runs() {
    let page = super::page::Page::read("docs/member/rust.md");
    assert!(include_str!("rust_example.rs").contains(&page.blocks[0].body));
    ask(&super::stage::Stage::for_page(&page, None).site.path("M")).unwrap();
}
