//! A slow network on loopback. Without one, a request and a close hardly ever cross.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{OwnedReadHalf, OwnedWriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until};

const ONE_WAY: Duration = Duration::from_millis(25);
const BUFFER_BYTES: usize = 64 << 10;

/// Gives an address that leads to `target`, with a round trip of 50 ms, until the process ends.
pub async fn start(target: SocketAddr) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let address = listener.local_addr()?;
    tokio::spawn(async move {
        while let Ok((client, _)) = listener.accept().await {
            tokio::spawn(connect(client, target));
        }
    });
    Ok(address)
}

async fn connect(client: TcpStream, target: SocketAddr) -> io::Result<()> {
    let server = TcpStream::connect(target).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let (from_client, to_client) = client.into_split();
    let (from_server, to_server) = server.into_split();
    tokio::join!(forward(from_client, to_server), forward(from_server, to_client));
    Ok(())
}

/// The end of the stream is delayed like its bytes: it travels as an empty chunk.
async fn forward(mut from: OwnedReadHalf, mut to: OwnedWriteHalf) {
    let (sender, mut underway) = mpsc::unbounded_channel();
    let read = async move {
        let mut buffer = vec![0; BUFFER_BYTES];
        loop {
            let length = from.read(&mut buffer).await.unwrap_or(0);
            let sent = sender.send((Instant::now() + ONE_WAY, buffer[..length].to_vec()));
            if length == 0 || sent.is_err() {
                break;
            }
        }
    };
    let write = async move {
        while let Some((arrival, chunk)) = underway.recv().await {
            sleep_until(arrival).await;
            if to.write_all(&chunk).await.is_err() {
                break;
            }
        }
    };
    tokio::join!(read, write);
}
