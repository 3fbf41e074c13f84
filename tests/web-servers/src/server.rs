//! One web server on loopback, with all of its files in a temporary folder.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};
use std::{fs, io};

use tempfile::TempDir;
use tokio::net::TcpSocket;

use crate::authority::Authority;
use crate::front::Stage;
use crate::{Result, apache, nginx};

pub const LONGEST_WAIT: Duration = Duration::from_secs(60);
pub const POLL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Software {
    Nginx,
    Apache,
}

impl Software {
    pub fn pick<T>(self, for_nginx: T, for_apache: T) -> T {
        match self {
            Self::Nginx => for_nginx,
            Self::Apache => for_apache,
        }
    }

    pub fn program(self) -> &'static str {
        self.pick("nginx", "apache2")
    }

    pub fn version(self) -> Result<String> {
        let (program, package) = (self.program(), self.pick("nginx-light", "apache2-bin"));
        let missing =
            |cause| format!("cannot run {program}: {cause}; on Debian or Ubuntu, install the package {package}");
        let output = self.command().arg("-v").output().map_err(missing)?;
        let text = String::from_utf8_lossy(self.pick(&output.stderr, &output.stdout));
        Ok(text.lines().next().unwrap_or_default().to_owned())
    }

    /// Debian installs both outside an ordinary user's `PATH`.
    fn command(self) -> Command {
        let in_sbin = Path::new("/usr/sbin").join(self.program());
        if in_sbin.exists() { Command::new(in_sbin) } else { Command::new(self.program()) }
    }

    fn command_in(self, folder: &Path) -> Command {
        let mut command = self.command();
        match self {
            Self::Nginx => command.arg("-p").arg(folder).args(["-c", "server.conf", "-e", "error.log"]),
            Self::Apache => command.arg("-d").arg(folder).args(["-f", "server.conf", "-D", "FOREGROUND"]),
        };
        command
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Http1,
    Http2,
}

impl Protocol {
    /// As the servers log it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Http1 => "HTTP/1.1",
            Self::Http2 => "HTTP/2.0",
        }
    }
}

/// What every configuration has.
pub struct Site<'a> {
    pub protocol: Protocol,
    pub authority: &'a Authority,
    pub address: SocketAddr,
    pub upstream: &'a str,
}

/// What a check adds to a server's defaults.
#[derive(Default)]
pub struct Directives<'a> {
    pub global: &'a str,
    pub server: &'a str,
    /// For the location that passes requests to the store.
    pub api: &'a str,
}

/// A line of the access log.
pub struct Logged {
    pub status: u16,
    pub connection: u64,
    /// The id of the process that answered. Each reload starts a new one.
    worker: u32,
}

/// It stops when dropped.
pub struct WebServer {
    pub address: SocketAddr,
    software: Software,
    protocol: Protocol,
    folder: TempDir,
    master: Child,
}

impl WebServer {
    /// `upstream` is the store's origin, such as `http://127.0.0.1:8080`.
    pub async fn start(stage: &Stage, upstream: &str, directives: &Directives<'_>) -> Result<Self> {
        let &Stage { software, protocol, ref authority } = stage;
        let reservation = reserve_port()?;
        let address = reservation.local_addr()?;
        let folder = TempDir::new()?;
        open_to_workers(folder.path())?;
        let site = Site { protocol, authority, address, upstream };
        let configuration = match software {
            Software::Nginx => nginx::configuration(&site, directives),
            Software::Apache => {
                let (name, content) = apache::BUSY_PAGE;
                fs::write(folder.path().join(name), content)?;
                apache::configuration(&site, directives)
            }
        };
        fs::write(folder.path().join("server.conf"), configuration)?;
        // A fault in Apache's configuration comes before its log is open.
        let errors = fs::File::options().create(true).append(true).open(folder.path().join("error.log"))?;
        let master = software.command_in(folder.path()).stderr(errors).spawn()?;
        let mut server = Self { address, software, protocol, folder, master };
        server.wait_until_listening().await?;
        Ok(server)
    }

    /// A new worker takes over, and the old one closes its idle connections. It returns once the new one has answered.
    pub async fn reload_under_traffic(&self) -> Result {
        let mut log = self.log(1).await?;
        let old_workers: Vec<u32> = log.iter().map(|request| request.worker).collect();
        self.signal(self.software.pick(["-s", "reload"], ["-k", "graceful"]))?;
        let started = Instant::now();
        while log.iter().all(|request| old_workers.contains(&request.worker)) {
            if started.elapsed() > LONGEST_WAIT {
                return Err("no new worker has taken over".into());
            }
            log = self.log(log.len() + 1).await?;
        }
        Ok(())
    }

    /// The requests so far, once there are at least so many: a server logs a request only after it has answered.
    pub async fn log(&self, at_least: usize) -> Result<Vec<Logged>> {
        let started = Instant::now();
        loop {
            let text = fs::read_to_string(self.folder.path().join("access.log"))?;
            if text.lines().count() >= at_least {
                return text.lines().map(|line| self.parse(line)).collect();
            }
            if started.elapsed() > LONGEST_WAIT {
                return Err(format!("the server logged fewer than {at_least} requests").into());
            }
            tokio::time::sleep(POLL).await;
        }
    }

    fn parse(&self, line: &str) -> Result<Logged> {
        match line.split(' ').collect::<Vec<_>>()[..] {
            [protocol, status, connection, worker] if protocol == self.protocol.name() => {
                Ok(Logged { status: status.parse()?, connection: connection.parse()?, worker: worker.parse()? })
            }
            _ => Err(format!("the server logged `{line}`, which is no {} request", self.protocol.name()).into()),
        }
    }

    /// A server writes its process id once it has opened its port.
    async fn wait_until_listening(&mut self) -> Result {
        let started = Instant::now();
        while !self.folder.path().join("server.pid").exists() {
            if self.master.try_wait()?.is_some() || started.elapsed() > LONGEST_WAIT {
                let errors = fs::read_to_string(self.folder.path().join("error.log")).unwrap_or_default();
                return Err(format!("the server did not start: {errors}").into());
            }
            tokio::time::sleep(POLL).await;
        }
        Ok(())
    }

    fn signal(&self, arguments: [&str; 2]) -> Result {
        let output = self.software.command_in(self.folder.path()).args(arguments).output()?;
        if !output.status.success() {
            return Err(format!("{arguments:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok(())
    }
}

impl Drop for WebServer {
    fn drop(&mut self) {
        // Killing the master would leave its workers running, so that is the last resort.
        if self.signal([self.software.pick("-s", "-k"), "stop"]).is_err() {
            let _ = self.master.kill();
        }
        let _ = self.master.wait();
    }
}

/// Bound without listening, it refuses connections, keeps the port from everyone else, and still lets a server have it.
pub fn reserve_port() -> io::Result<TcpSocket> {
    let socket = TcpSocket::new_v4()?;
    socket.set_reuseaddr(true)?;
    socket.set_reuseport(true)?;
    socket.bind((Ipv4Addr::LOCALHOST, 0).into())?;
    Ok(socket)
}

/// Started by root, a server runs its workers as another user, who must reach its pages and folders.
fn open_to_workers(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    fs::set_permissions(folder, fs::Permissions::from_mode(0o755))
}
