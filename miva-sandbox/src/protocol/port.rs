//! The sandbox's port, and the thread that listens on it.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use socket2::{Domain, Socket, Type};
use tokio::sync::oneshot;

use super::{Server, http};

const BACKLOG: i32 = 1024;

pub(crate) struct Port {
    pub(crate) address: SocketAddr,
    listening: Option<Listening>,
    /// While connections are refused, a socket that does not listen keeps the port from other programs.
    reserved: Option<Socket>,
}

impl Port {
    pub(crate) fn open(number: u16, server: &Arc<Server>) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, number))?;
        let address = listener.local_addr()?;
        Ok(Self { address, listening: Some(Listening::spawn(listener, Arc::clone(server))?), reserved: None })
    }

    pub(crate) fn refuse(&mut self) -> io::Result<()> {
        self.listening = None;
        self.reserved = Some(self.reservation()?);
        Ok(())
    }

    pub(crate) fn listen(&mut self, server: &Arc<Server>) -> io::Result<()> {
        if self.listening.is_none() {
            let socket = self.reservation()?;
            socket.listen(BACKLOG)?;
            self.listening = Some(Listening::spawn(socket.into(), Arc::clone(server))?);
        }
        Ok(())
    }

    fn reservation(&mut self) -> io::Result<Socket> {
        if let Some(socket) = self.reserved.take() {
            return Ok(socket);
        }
        let socket = Socket::new(Domain::IPV4, Type::STREAM, None)?;
        // As the standard library does, so that connections which have just closed are not in the way.
        socket.set_reuse_address(cfg!(not(windows)))?;
        // A child process that another thread is starting holds the closed listener open for a moment.
        for _ in 0..200 {
            match socket.bind(&self.address.into()) {
                Err(error) if error.kind() == io::ErrorKind::AddrInUse => thread::sleep(Duration::from_millis(10)),
                bound => return bound.map(|()| socket),
            }
        }
        Err(io::ErrorKind::AddrInUse.into())
    }
}

/// Dropping this closes the port and every open connection.
struct Listening(Option<(oneshot::Sender<()>, JoinHandle<()>)>);

impl Listening {
    fn spawn(listener: TcpListener, server: Arc<Server>) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let (stop, stopped) = oneshot::channel::<()>();
        let (report, started) = std::sync::mpsc::channel();
        // The runtime lives wholly on this thread, as one cannot be dropped inside another.
        let serve = move || {
            let start = || {
                let mut builder = tokio::runtime::Builder::new_current_thread();
                let runtime = builder.enable_all().build()?;
                let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
                runtime.spawn(http::serve(listener, server));
                Ok(runtime)
            };
            match start() {
                Ok(runtime) => {
                    drop(report);
                    let _ = runtime.block_on(stopped);
                }
                Err(error) => drop(report.send(error)),
            }
        };
        let thread = thread::Builder::new().name("miva-sandbox".into());
        let thread = thread.spawn(serve)?;
        match started.recv() {
            Ok(error) => Err(error),
            Err(_) => Ok(Self(Some((stop, thread)))),
        }
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            if thread.thread().id() != thread::current().id() {
                let _ = thread.join();
            }
        }
    }
}
