//! What HTTP/2 proves about a request that it drops. The server writes its few frames by hand, from RFC 9113.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use miva_functions::{Client, Outcome};
use reqwest::redirect::Policy;

use crate::support::{TOKEN, quick_retries, write};

const PREFACE_LEN: usize = 24;
const DATA: u8 = 0;
const RST_STREAM: u8 = 3;
const SETTINGS: u8 = 4;
const GOAWAY: u8 = 7;
const NO_ERROR: u32 = 0;
const INTERNAL_ERROR: u32 = 2;
const REFUSED_STREAM: u32 = 7;

/// The frame with which the server drops the request on a stream.
type Dropping = fn(u32) -> Vec<u8>;

fn frame(kind: u8, stream: u32, words: &[u32]) -> Vec<u8> {
    let mut frame = vec![0, 0, 4 * words.len() as u8, kind, 0];
    frame.extend([stream].iter().chain(words).flat_map(|word| word.to_be_bytes()));
    frame
}

fn serve(mut socket: TcpStream, dropping: Dropping, requests: &AtomicUsize) -> io::Result<()> {
    socket.read_exact(&mut [0; PREFACE_LEN])?;
    socket.write_all(&frame(SETTINGS, 0, &[]))?;
    loop {
        let mut head = [0; 9];
        socket.read_exact(&mut head)?;
        let [_, high, low, kind, _, stream @ ..] = head;
        socket.read_exact(&mut vec![0; u16::from_be_bytes([high, low]).into()])?;
        if kind == DATA {
            requests.fetch_add(1, Ordering::SeqCst);
            let answer = dropping(u32::from_be_bytes(stream));
            socket.write_all(&answer)?;
            if answer[3] == GOAWAY {
                socket.shutdown(std::net::Shutdown::Write)?;
            }
        }
    }
}

/// The outcome of a write that is dropped each time, and how often it came.
async fn dropped_write(dropping: Dropping, redirects: Policy, attempts: u32) -> (Outcome, usize) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/mm5/json.mvc", listener.local_addr().unwrap());
    let requests = Arc::new(AtomicUsize::new(0));
    let counted = Arc::clone(&requests);
    std::thread::spawn(move || listener.incoming().flatten().for_each(|socket| _ = serve(socket, dropping, &counted)));
    let http = reqwest::Client::builder().no_proxy().http2_prior_knowledge().pool_max_idle_per_host(0);
    let builder = Client::builder().url(url).store_code("SHOP").api_token(TOKEN);
    let builder = builder.http_client(http.redirect(redirects).build().unwrap());
    let client = builder.retry(quick_retries().attempts(attempts)).build().unwrap();
    (client.send(&write()).await.unwrap_err().outcome(), requests.load(Ordering::SeqCst))
}

#[tokio::test]
async fn a_declined_write_is_repeated_as_the_policy_says_and_no_more() {
    let declines: [Dropping; 2] =
        [|stream| frame(RST_STREAM, stream, &[REFUSED_STREAM]), |_| frame(GOAWAY, 0, &[0, NO_ERROR])];
    for decline in declines {
        assert_eq!(dropped_write(decline, Policy::none(), 1).await, (Outcome::NotSent, 1));
        assert_eq!(dropped_write(decline, Policy::none(), 2).await, (Outcome::NotSent, 2));
        // It could be a redirect's second request that was declined.
        assert_eq!(dropped_write(decline, Policy::default(), 2).await, (Outcome::Unknown, 1));
    }
}

#[tokio::test]
async fn a_write_that_the_server_took_before_dropping_it_is_unknown() {
    let drops: [Dropping; 3] = [
        |stream| frame(RST_STREAM, stream, &[INTERNAL_ERROR]),
        |stream| frame(RST_STREAM, stream, &[NO_ERROR]),
        |stream| frame(GOAWAY, 0, &[stream, NO_ERROR]),
    ];
    for dropping in drops {
        assert_eq!(dropped_write(dropping, Policy::none(), 2).await, (Outcome::Unknown, 1));
    }
}
