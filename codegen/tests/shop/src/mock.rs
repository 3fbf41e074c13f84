//! A client, and the mock server that gives it prepared replies.

use miva_functions::Client;
use http_mock::{Answer, Mock};

pub fn store(replies: &[&str]) -> (Client, Mock) {
    let mock = Mock::script(replies.iter().map(Answer::new));
    let client = Client::builder().url(&mock.url).store_code("shop").api_token("token").timestamps(false);
    (client.build().unwrap(), mock)
}
