//! The member's folder and its files.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use twclear_member::{Client, Error, Rejection, Tls, init, renew_key};
use twclear_net::ServerTls;

use crate::exchange::{KEYS, member, receipt, transfer};
use crate::stage::Stage;

fn mode(path: &Path) -> u32 {
    path.metadata().unwrap().permissions().mode() & 0o777
}

fn call(stage: &Stage) -> Result<(), Error> {
    let reply = Client::open(&stage.folder)?.call_raw(&transfer("a"))?;
    assert_eq!(reply, receipt("a"));
    Ok(())
}

fn complaint(stage: &Stage) -> String {
    call(stage).unwrap_err().to_string()
}

#[test]
fn secrets_are_for_the_owner_alone() {
    let stage = Stage::new();
    let mut client = Client::open(&stage.folder).unwrap();
    client.call_raw(&transfer("a")).unwrap();
    assert_eq!(mode(&stage.folder), 0o700);
    for name in ["member-key.pem", "spool.db", "spool.db-wal", "gateway.sock"] {
        assert_eq!(mode(&stage.folder.join(name)), 0o600, "{name}");
    }
}

#[test]
fn a_member_is_never_overwritten() {
    let stage = Stage::new();
    let again = init(&stage.folder, member(), &["a:1".to_owned()], &stage.host_key(), None);
    assert!(matches!(again, Err(Error::AlreadyAMember(_))));
    call(&stage).unwrap();
}

#[test]
fn bad_input_makes_no_folder() {
    let stage = Stage::new();
    let (folder, key) = (stage.scratch().join("other"), stage.host_key());
    for host in ["", "host", "host:", "host:0", "host:65536", ":1", "::1:1", "a b:1"] {
        let made = init(&folder, member(), &[host.to_owned()], &key, None);
        assert!(matches!(made, Err(Error::Setting(_))), "{host}");
    }
    let hosts = ["[::1]:1".to_owned()];
    assert!(init(&folder, member(), &[], &key, None).is_err());
    assert!(init(&folder, member(), &hosts, &stage.folder.join("initkey.cm"), None).is_err());
    assert!(init(&folder, member(), &hosts, &key, Some(&Tls::new(&key, "host"))).is_err());
    assert!(matches!(Client::open(&folder), Err(Error::NotAMember(_))));
    assert!(!folder.exists());
}

#[test]
fn settings_are_edited_by_hand_and_checked() {
    let stage = Stage::new();
    stage.edit_settings("127.0.0.1", "localhost");
    call(&stage).unwrap();
    stage.edit_settings("retention_days", "retention_dais");
    assert!(complaint(&stage).contains("unknown field `retention_dais`"));
    stage.edit_settings("format = 1", "format = 2");
    assert!(complaint(&stage).ends_with("this is format 2, and this twclear knows only 1"));
}

#[test]
fn a_newer_or_foreign_spool_is_refused_and_left_alone() {
    let stage = Stage::new();
    let path = stage.folder.join("spool.db");
    let alter = |sql| rusqlite::Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    alter("PRAGMA user_version = 2");
    assert!(complaint(&stage).contains("the spool has format 2"));
    alter("PRAGMA user_version = 1; PRAGMA application_id = 7");
    assert!(complaint(&stage).ends_with("this is not a twclear spool"));
    std::fs::write(&path, "some text ".repeat(100)).unwrap();
    assert!(complaint(&stage).ends_with("this is not a twclear spool"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "some text ".repeat(100));
    std::fs::remove_file(&path).unwrap();
    call(&stage).unwrap();
}

#[test]
fn a_new_key_works_once_it_is_enrolled() {
    let stage = Stage::new();
    renew_key(&stage.folder).unwrap();
    let Err(Error::Rejected(Rejection::Unreachable(reason))) = call(&stage) else { panic!() };
    assert!(reason.contains("MSG 100") && reason.contains("not enrolled"), "{reason}");
    stage.enrol();
    call(&stage).unwrap();
    assert_eq!(stage.exchange().ran.len(), 1);
}

#[test]
fn a_host_key_that_was_handed_out_outlives_the_spool() {
    let stage = Stage::new();
    stage.exchange().host.set_keys(KEYS[0].clone(), Some(KEYS[1].clone()));
    call(&stage).unwrap();
    stage.exchange().host.set_keys(KEYS[1].clone(), None);
    std::fs::remove_file(stage.folder.join("spool.db")).unwrap();
    call(&stage).unwrap();
}

#[test]
fn a_folder_may_be_deeper_than_a_socket_address_is_long() {
    let stage = Stage::with(&["a-folder-with-a-long-name"; 8].join("/"), None);
    call(&stage).unwrap();
    let _gateway = stage.serve();
    call(&stage).unwrap();
}

#[test]
fn tls_checks_the_hosts_name() {
    let made = rcgen::generate_simple_self_signed(["clearing.test".to_owned()]).unwrap();
    let pems = tempfile::tempdir().unwrap();
    let (chain, key) = (pems.path().join("chain.pem"), pems.path().join("key.pem"));
    std::fs::write(&chain, made.cert.pem()).unwrap();
    std::fs::write(&key, made.signing_key.serialize_pem()).unwrap();
    let tls = (ServerTls::from_pem_files(&chain, &key).unwrap(), Tls::new(&chain, "clearing.test"));
    let stage = Stage::with("member", Some(tls));
    drop(pems);
    call(&stage).unwrap();
    stage.edit_settings("clearing.test", "other.test");
    assert!(complaint(&stage).contains("the TLS handshake failed"));
}
