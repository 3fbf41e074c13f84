//! A loopback HTTP/1.1 server that answers as a test says, and keeps the exact bytes that it was sent.
//!
//! It knows nothing of Miva. A test of how a sound store behaves belongs on `miva-sandbox`.

mod answer;
mod request;

use std::collections::VecDeque;
use std::io::{self, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use serde_json::Value;

use crate::answer::Afterwards;
pub use crate::answer::Answer;
pub use crate::request::Request;

/// A running server. It has threads of its own, so a test may block, and it serves until the process ends.
pub struct Mock {
    /// Such as `http://127.0.0.1:40123/mm5/json.mvc`.
    pub url: String,
    state: Arc<Mutex<State>>,
}

struct State {
    answer: Box<dyn FnMut(&Request) -> Answer + Send>,
    received: Vec<Request>,
    answered: usize,
}

impl Mock {
    /// Answers each request as `answer` says.
    pub fn start(answer: impl FnMut(&Request) -> Answer + Send + 'static) -> Self {
        Self::on(TcpListener::bind("127.0.0.1:0").unwrap(), answer)
    }

    /// Each request takes the next answer, and the last one repeats.
    pub fn script(answers: impl IntoIterator<Item = Answer>) -> Self {
        let mut answers = VecDeque::from_iter(answers);
        Self::start(move |_| if answers.len() > 1 { answers.pop_front().unwrap() } else { answers[0].clone() })
    }

    /// Like [`start`](Self::start), on a port that the test already holds.
    pub fn on(listener: TcpListener, answer: impl FnMut(&Request) -> Answer + Send + 'static) -> Self {
        let url = format!("http://{}/mm5/json.mvc", listener.local_addr().unwrap());
        let state = Arc::new(Mutex::new(State { answer: Box::new(answer), received: Vec::new(), answered: 0 }));
        let shared = Arc::clone(&state);
        thread::spawn(move || {
            for (connection, socket) in listener.incoming().flatten().enumerate() {
                let state = Arc::clone(&shared);
                thread::spawn(move || serve(&socket, connection, &state));
            }
        });
        Self { url, state }
    }

    /// Gives this answer from now on.
    pub fn answer_with(&self, answer: Answer) {
        self.state().answer = Box::new(move |_| answer.clone());
    }

    /// Every request so far, in order of arrival.
    pub fn received(&self) -> Vec<Request> {
        self.state().received.clone()
    }

    /// How many requests have come.
    pub fn count(&self) -> usize {
        self.state().received.len()
    }

    /// The latest request.
    pub fn last(&self) -> Request {
        self.state().received.last().expect("no request has come").clone()
    }

    /// One parameter's value in each request, as a JSON array.
    pub fn sent(&self, key: &str) -> Value {
        self.state().received.iter().map(|request| request.json()[key].clone()).collect()
    }

    /// For each request, how many were unanswered when it came, itself included.
    pub fn in_flight(&self) -> Vec<usize> {
        self.state().received.iter().map(|request| request.in_flight).collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl State {
    fn receive(&mut self, mut request: Request) -> Answer {
        request.in_flight = self.received.len() + 1 - self.answered;
        let answer = (self.answer)(&request);
        self.received.push(request);
        answer
    }
}

fn serve(mut socket: &TcpStream, connection: usize, state: &Mutex<State>) -> io::Result<()> {
    let mut reader = BufReader::new(socket);
    while let Some(request) = Request::read(&mut reader, connection)? {
        let answer = state.lock().unwrap().receive(request);
        thread::sleep(answer.delay);
        state.lock().unwrap().answered += 1;
        socket.write_all(&answer.to_bytes())?;
        match answer.afterwards {
            Afterwards::ServeNext => {}
            Afterwards::Close => break,
            Afterwards::Stall => return io::copy(&mut reader, &mut io::sink()).map(drop),
            Afterwards::CloseOnNext => return Request::read(&mut reader, connection).map(drop),
        }
    }
    Ok(())
}
