//! One nginx on loopback, with all of its files in a temporary folder.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, io};

use tempfile::TempDir;
use tokio::net::TcpSocket;

use crate::Result;
use crate::authority::Authority;

/// Debian installs it outside an ordinary user's `PATH`.
const IN_SBIN: &str = "/usr/sbin/nginx";
const LONGEST_WAIT: Duration = Duration::from_secs(20);
const POLL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Protocol {
    Http1,
    Http2,
}

impl Protocol {
    /// As nginx logs it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Http1 => "HTTP/1.1",
            Self::Http2 => "HTTP/2.0",
        }
    }
}

/// What a check adds to nginx's defaults.
#[derive(Default)]
pub struct Directives<'a> {
    pub http: &'a str,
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
pub struct Nginx {
    pub address: SocketAddr,
    protocol: Protocol,
    folder: TempDir,
    master: Child,
}

pub fn version() -> Result<String> {
    let output = command().arg("-v").output().map_err(cannot_run)?;
    Ok(String::from_utf8_lossy(&output.stderr).trim().to_owned())
}

impl Nginx {
    /// `upstream` is the store's origin, such as `http://127.0.0.1:8080`.
    pub async fn start(
        protocol: Protocol,
        authority: &Authority,
        upstream: &str,
        directives: &Directives<'_>,
    ) -> Result<Self> {
        // Bound without listening, it keeps the port from everyone else and still lets nginx have it.
        let reservation = TcpSocket::new_v4()?;
        reservation.set_reuseaddr(true)?;
        reservation.set_reuseport(true)?;
        reservation.bind((Ipv4Addr::LOCALHOST, 0).into())?;
        let address = reservation.local_addr()?;
        let folder = TempDir::new()?;
        open_to_workers(folder.path())?;
        fs::write(folder.path().join("nginx.conf"), configuration(protocol, authority, address, upstream, directives))?;
        let master = command_in(folder.path()).stderr(Stdio::null()).spawn().map_err(cannot_run)?;
        let mut nginx = Self { address, protocol, folder, master };
        nginx.wait_until_listening().await?;
        Ok(nginx)
    }

    /// A new worker takes over, and the old one closes its idle connections. It returns once the new one has answered.
    pub async fn reload_under_traffic(&self) -> Result {
        let mut log = self.log(1).await?;
        let old_workers: Vec<u32> = log.iter().map(|request| request.worker).collect();
        self.signal("reload")?;
        let started = Instant::now();
        while log.iter().all(|request| old_workers.contains(&request.worker)) {
            if started.elapsed() > LONGEST_WAIT {
                return Err("no new worker of nginx has taken over".into());
            }
            log = self.log(log.len() + 1).await?;
        }
        Ok(())
    }

    /// The requests so far, once there are at least so many: nginx logs a request only after it has answered.
    pub async fn log(&self, at_least: usize) -> Result<Vec<Logged>> {
        let started = Instant::now();
        loop {
            let text = fs::read_to_string(self.folder.path().join("access.log"))?;
            if text.lines().count() >= at_least {
                return text.lines().map(|line| self.parse(line)).collect();
            }
            if started.elapsed() > LONGEST_WAIT {
                return Err(format!("nginx logged fewer than {at_least} requests").into());
            }
            tokio::time::sleep(POLL).await;
        }
    }

    fn parse(&self, line: &str) -> Result<Logged> {
        match line.split(' ').collect::<Vec<_>>()[..] {
            [protocol, status, connection, worker] if protocol == self.protocol.name() => {
                Ok(Logged { status: status.parse()?, connection: connection.parse()?, worker: worker.parse()? })
            }
            _ => Err(format!("nginx logged `{line}`, which is no {} request", self.protocol.name()).into()),
        }
    }

    /// nginx writes its process id once it has opened its port.
    async fn wait_until_listening(&mut self) -> Result {
        let started = Instant::now();
        while !self.folder.path().join("nginx.pid").exists() {
            if self.master.try_wait()?.is_some() || started.elapsed() > LONGEST_WAIT {
                let errors = fs::read_to_string(self.folder.path().join("error.log")).unwrap_or_default();
                return Err(format!("nginx did not start: {errors}").into());
            }
            tokio::time::sleep(POLL).await;
        }
        Ok(())
    }

    fn signal(&self, name: &str) -> Result {
        let output = command_in(self.folder.path()).args(["-s", name]).output()?;
        if !output.status.success() {
            return Err(format!("nginx -s {name}: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        Ok(())
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        // Killing the master would leave its workers running, so that is the last resort.
        if self.signal("stop").is_err() {
            let _ = self.master.kill();
        }
        let _ = self.master.wait();
    }
}

fn configuration(
    protocol: Protocol,
    authority: &Authority,
    address: SocketAddr,
    upstream: &str,
    Directives { http, server, api }: &Directives<'_>,
) -> String {
    let http2 = if protocol == Protocol::Http2 { "http2" } else { "" };
    let certificate = authority.server_certificate();
    let key = authority.server_key();
    format!(
        r#"
daemon off;
pid nginx.pid;
events {{}}
http {{
    log_format brief '$server_protocol $status $connection $pid';
    access_log access.log brief;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    {http}
    server {{
        listen {address} ssl {http2} reuseport;
        ssl_certificate {certificate:?};
        ssl_certificate_key {key:?};
        root pages;
        {server}
        location = /mm5/json.mvc {{
            proxy_pass {upstream};
            {api}
        }}
    }}
}}
"#
    )
}

/// Started by root, nginx runs its workers as another user, who must reach the folders for request bodies.
fn open_to_workers(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    fs::set_permissions(folder, fs::Permissions::from_mode(0o755))
}

fn command() -> Command {
    Command::new(if Path::new(IN_SBIN).exists() { IN_SBIN } else { "nginx" })
}

fn command_in(folder: &Path) -> Command {
    let mut command = command();
    command.arg("-p").arg(folder).args(["-c", "nginx.conf", "-e", "error.log"]);
    command
}

fn cannot_run(cause: io::Error) -> String {
    format!("cannot run nginx: {cause}; on Debian or Ubuntu, install the package nginx-light")
}
