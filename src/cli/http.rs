//! As much of HTTP as serving files to a browser on this machine takes.
//!
//! Each connection has its own thread. A pool would leave one of a browser's six waiting behind an idle one.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

const MOST_HEAD_BYTES: u64 = 1 << 16;
const IDLE: Duration = Duration::from_secs(60);

/// Never returns. `find` gives the file at a path without its leading slash.
pub fn serve(listener: &TcpListener, find: &(impl Fn(&str) -> Option<Vec<u8>> + Sync)) {
    thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            // An error is a browser dropping a request that it no longer needs.
            let _ = thread::Builder::new().spawn_scoped(scope, move || converse(&stream, find));
        }
    });
}

fn converse(mut stream: &TcpStream, find: impl Fn(&str) -> Option<Vec<u8>>) -> io::Result<()> {
    stream.set_read_timeout(Some(IDLE))?;
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);
    loop {
        let (mut head, mut lines) = (Vec::new(), reader.by_ref().take(MOST_HEAD_BYTES));
        while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
            if lines.read_until(b'\n', &mut head)? == 0 {
                return Ok(());
            }
        }
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut request = httparse::Request::new(&mut headers);
        request.parse(&head).map_err(io::Error::other)?;
        let path = match request
            .path
            .and_then(|url| url.split('?').next())
            .unwrap_or_default()
        {
            "/" => "index.html",
            path => path.strip_prefix('/').unwrap_or(path),
        };
        let is_read = matches!(request.method, Some("GET" | "HEAD"));
        let (status, kind, body) = match is_read.then(|| find(path)) {
            Some(Some(body)) => ("200 OK", media_type(path), body),
            Some(None) => ("404 Not Found", "text/plain", "not found".into()),
            None => (
                "405 Method Not Allowed",
                "text/plain",
                "only GET is served".into(),
            ),
        };
        let asks_to_close = |header: &httparse::Header| {
            header.name.eq_ignore_ascii_case("connection")
                && header.value.eq_ignore_ascii_case(b"close")
        };
        let is_last =
            !is_read || request.version == Some(0) || request.headers.iter().any(asks_to_close);
        let (length, connection) = (body.len(), if is_last { "close" } else { "keep-alive" });
        let fields =
            format!("Content-Type: {kind}\r\nContent-Length: {length}\r\nConnection: {connection}");
        stream.write_all(
            format!("HTTP/1.1 {status}\r\n{fields}\r\nCache-Control: no-cache\r\n\r\n").as_bytes(),
        )?;
        if request.method != Some("HEAD") {
            stream.write_all(&body)?;
        }
        if is_last {
            return Ok(());
        }
    }
}

fn media_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("json") => "application/json",
        Some("svg") => "image/svg+xml",
        Some("wasm") => "application/wasm",
        _ => "application/octet-stream",
    }
}
