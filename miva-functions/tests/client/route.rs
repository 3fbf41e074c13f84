//! The way to the store: certificates and proxies.

use std::io::Write;
use std::time::Duration;

use miva_functions::{Client, ClientBuilder, ErrorKind, Outcome, RetryPolicy};
use tokio::net::TcpSocket;

use crate::environment::{CHILD_MARK, SHOW_CLIENT, run_child};
use crate::mock::{Connect, Mock, reply, success};
use crate::support::{TOKEN, assert_bad_setting, assert_no_secret, assert_says, printed, write};
use crate::tools::{Server, Tools};

/// A client that would wait for an hour before a second attempt, so that a test ends only if there is none.
fn never_again(url: &str) -> ClientBuilder {
    let hour = Duration::from_secs(3600);
    let policy = RetryPolicy::default().first_delay(hour).max_delay(hour);
    Client::builder().url(url).store_code("SHOP").api_token(TOKEN).retry(policy)
}

async fn lasting_failure(builder: ClientBuilder) -> String {
    let client = builder.build().unwrap();
    let result = tokio::time::timeout(Duration::from_secs(60), client.send(&write())).await;
    let error = result.expect("it waits to try again").unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::Connect { .. }), "{error}");
    assert_eq!((error.outcome(), error.is_transient()), (Outcome::NotSent, false));
    assert_no_secret(&printed(&error));
    error.to_string()
}

/// A server whose certificate is from the authority `ca`, beside which there is an `other`. It prints what it
/// receives, and sends what it reads from its standard input.
fn tls_server(tools: &Tools, options: &str) -> (Server, String) {
    let new_certificate = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    tools.run(&format!("{new_certificate} -keyout other-key -out other -subj /CN=other"));
    tools.run(&format!("{new_certificate} -keyout ca-key -out ca -subj /CN=authority"));
    tools.run(&format!(
        "{new_certificate} -CA ca -CAkey ca-key -keyout key -out cert -subj /CN=store \
         -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE"
    ));
    let mut server = tools.serve(format!("openssl s_server -accept 127.0.0.1:0 -cert cert -key key {options}").trim());
    let greeting = server.read_until("ACCEPT ");
    let url = format!("https://{}/mm5/json.mvc", greeting.split_whitespace().last().unwrap());
    (server, url)
}

#[tokio::test]
async fn a_demand_for_a_client_certificate_is_named_at_once_however_its_authoritys_file_was_saved() {
    let tools = Tools::new();
    let (_server, url) = tls_server(&tools, "-tls1_3 -Verify 1");
    let (ca, other) = (tools.read("ca"), tools.read("other"));
    let files = [
        format!("\u{feff}{ca}").into_bytes(),
        format!("\u{feff}{ca}{other}").into_bytes(),
        format!("\u{feff}{}\u{feff}{ca}", other.trim()).into_bytes(),
        ca.replace('\n', "\r\n  ").into_bytes(),
        format!("\u{feff}{ca}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for file in files {
        // The server gets as far as its demand only with a client that trusts it.
        assert_says(lasting_failure(never_again(&url).root_certificate(file)).await, "wants a client certificate");
    }
    let cut_short = other + &ca[..ca.len() / 2];
    assert_bad_setting(never_again(&url).root_certificate(cut_short), "MIVA_ROOT_CERTIFICATE", "number 2");
}

#[tokio::test]
async fn a_certificate_is_refused_at_once_until_its_authority_is_trusted() {
    let tools = Tools::new();
    let (mut server, url) = tls_server(&tools, "");
    for builder in [never_again(&url), never_again(&url).root_certificate(tools.read("other"))] {
        assert_says(lasting_failure(builder).await, "set MIVA_ROOT_CERTIFICATE");
    }

    let answering = std::thread::spawn(move || {
        let seen = server.read_until("MIVA trusting");
        server.child.stdin.as_mut().unwrap().write_all(&success().to_bytes()).unwrap();
        (server, seen)
    });
    let bundle = tools.read("other") + &tools.read("ca");
    let trusting = never_again(&url).api_token("trusting").root_certificate(bundle).build().unwrap();
    trusting.send(&write()).await.unwrap();
    assert_no_secret(&answering.join().unwrap().1);
}

#[tokio::test]
async fn requests_go_through_the_proxy_with_its_credentials() {
    let store = Mock::script([success()]);
    let proxy = Mock::script([success()]);
    let with_login = proxy.url.replace("//", "//Aladdin:open%20sesame@");
    let client = store.builder().proxy(with_login).build().unwrap();
    client.send(&write()).await.unwrap();
    assert_says(&proxy.last().head, &format!("POST {} ", store.url));
    assert_says(proxy.last().header("Proxy-Authorization").unwrap(), crate::support::BASIC);
    assert_eq!(store.count(), 0);
    assert!(!format!("{client:?}").contains("sesame"), "{client:?}");
}

#[tokio::test]
async fn a_dead_proxy_is_named_and_not_taken_for_the_store() {
    // The port stays ours, so that no other test can be given it, but nothing listens there.
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap();
    let store = Mock::script([success()]);
    for url in [store.url.clone(), store.url.replace("http", "https")] {
        let client = store.builder().url(url).proxy(format!("http://erp:{TOKEN}@{address}")).build().unwrap();
        let error = client.send(&write()).await.unwrap_err();
        assert_says(&error, &format!("cannot connect through the proxy http://{address}: "));
        assert_eq!(error.outcome(), Outcome::NotSent);
        assert_no_secret(&printed(&error));
    }
}

#[tokio::test]
async fn a_proxy_that_wants_a_login_is_not_asked_again() {
    let store = Mock::script([success()]);
    let proxy = Mock::script([reply(407, &[], "")]);
    let builder = never_again(&store.url.replace("http", "https")).proxy(&proxy.url);
    assert_says(lasting_failure(builder).await, "proxy authorization required");
    assert_eq!(proxy.count(), 1);
}

#[test]
fn the_systems_proxy_is_known_by_name() {
    for (exempt, expected) in [("", r#"proxy: "http://127.0.0.1:3128""#), ("shop.example", r#"store_code: None, .."#)] {
        let proxy = format!("http://erp:{TOKEN}@127.0.0.1:3128");
        let output = run_child([
            (CHILD_MARK, SHOW_CLIENT),
            ("MIVA_URL", "https://shop.example/mm5/json.mvc"),
            ("MIVA_API_TOKEN", TOKEN),
            ("HTTPS_PROXY", &proxy),
            ("NO_PROXY", exempt),
        ]);
        assert_says(&output, expected);
        assert_no_secret(&output);
    }
}
