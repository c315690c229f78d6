//! Requests that `schemathesis` makes up from the OpenAPI document.

use std::process::Command;

use super::Market;

/// That no answer is a 5xx, and that each has a status, media type, headers and body that the
/// document gives.
const CHECKS: &str = "not_a_server_error,status_code_conformance,content_type_conformance,\
                      response_headers_conformance,response_schema_conformance";

/// The host refuses nearly all that is made up, so the document's examples, which get replies, go
/// first. `TWCLEAR_EXAMPLES` sets how many are made up for each operation.
#[test]
#[ignore = "needs schemathesis"]
fn no_request_gets_a_5xx_or_a_reply_off_its_schema() {
    let market = Market::new();
    market.mark(10_600);
    let examples = std::env::var("TWCLEAR_EXAMPLES").unwrap_or_else(|_| "4".to_owned());
    for server in [market.member(), market.operator()] {
        let output = Command::new("schemathesis")
            .args(["run", &format!("http://{}/openapi.json", server.address)])
            .args(["--header", &format!("Authorization: Bearer {}", server.token)])
            .args(["--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", &examples])
            .args(["--seed", "1", "--suppress-health-check", "all", "--no-color"])
            // The stream never ends.
            .args(["--exclude-path", "/v1/broadcasts"])
            .current_dir(market.site.path(""))
            .output()
            .expect("schemathesis must be on the PATH");
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success(), "{report}{}", String::from_utf8_lossy(&output.stderr));
        println!("{report}{}", server.ask("GET", "/metrics").send().text());
    }
    market.site.ok("host verify H");
}
