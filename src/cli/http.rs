//! As much of HTTP/1.1 as it takes to serve files to a browser on the same computer.
//!
//! Each connection has its own thread. A pool would leave one of a browser's six connections
//! waiting behind an idle one.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, Ipv6Addr, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

/// The limits on a request's head, which is its first line and its headers.
const MAX_HEAD_BYTES: u64 = 1 << 16;
const MAX_HEADERS: usize = 100;

/// A connection that stays silent for this long is closed.
const IDLE_TIMEOUT: Duration = Duration::from_secs(60);

/// Answers requests, and never returns. `find` gives the file at a path without its leading slash.
pub fn serve(listener: &TcpListener, find: &(impl Fn(&str) -> Option<Vec<u8>> + Sync)) {
    thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            // Errors are ignored: a browser drops the requests that it no longer needs.
            let answer = move || serve_connection(&stream, find);
            let _ = thread::Builder::new().spawn_scoped(scope, answer);
        }
    });
}

/// Answers one request after another, until the connection is to be closed.
fn serve_connection(stream: &TcpStream, find: impl Fn(&str) -> Option<Vec<u8>>) -> io::Result<()> {
    stream.set_read_timeout(Some(IDLE_TIMEOUT))?;
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);

    while let Some(head) = read_head(&mut reader)? {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        request.parse(&head).map_err(io::Error::other)?;

        let response = respond_to(&request, &find);
        let is_last = ends_connection(&request);
        response.write_head(stream, is_last)?;
        if request.method != Some("HEAD") {
            response.write_body(stream)?;
        }
        if is_last {
            break;
        }
    }
    Ok(())
}

/// Reads up to the empty line that ends a head. `None` if the connection ends first, or if the head
/// is too long.
fn read_head(reader: impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut limited = reader.take(MAX_HEAD_BYTES);
    let mut head = Vec::new();
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
        if limited.read_until(b'\n', &mut head)? == 0 {
            return Ok(None);
        }
    }
    Ok(Some(head))
}

fn is_get_or_head(request: &httparse::Request) -> bool {
    matches!(request.method, Some("GET" | "HEAD"))
}

fn ends_connection(request: &httparse::Request) -> bool {
    let is_http_1_0 = request.version == Some(0);
    let asks_to_close = request.headers.iter().any(|header| {
        header.name.eq_ignore_ascii_case("connection")
            && header.value.eq_ignore_ascii_case(b"close")
    });
    // Any other method may have sent a body, which would be taken for the next request.
    !is_get_or_head(request) || is_http_1_0 || asks_to_close
}

/// A website can point a name of its own at 127.0.0.1, and then read this server as its own origin.
/// Its requests carry that name, and it cannot give them `localhost` or an IP address instead.
fn names_this_computer(request: &httparse::Request) -> bool {
    // A browser always sends the header, so a request without one is some other program's.
    request
        .headers
        .iter()
        .filter(|header| header.name.eq_ignore_ascii_case("host"))
        .all(|header| str::from_utf8(header.value).is_ok_and(is_local_host))
}

fn is_local_host(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    match name
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        Some(address) => address.parse::<Ipv6Addr>().is_ok(),
        None => name.eq_ignore_ascii_case("localhost") || name.parse::<Ipv4Addr>().is_ok(),
    }
}

fn respond_to(request: &httparse::Request, find: impl Fn(&str) -> Option<Vec<u8>>) -> Response {
    if !names_this_computer(request) {
        return Response::error(
            "403 Forbidden",
            "only localhost and IP addresses are answered",
        );
    }
    if !is_get_or_head(request) {
        return Response::error("405 Method Not Allowed", "only GET is served");
    }
    let path = file_path(request.path.unwrap_or_default());
    match find(path) {
        Some(body) => Response {
            status: "200 OK",
            media_type: media_type(path),
            body,
        },
        None => Response::error("404 Not Found", "not found"),
    }
}

/// The file that a URL asks for, without the leading slash and the query.
fn file_path(url: &str) -> &str {
    match url.split('?').next().unwrap_or_default() {
        "/" => "index.html",
        path => path.strip_prefix('/').unwrap_or(path),
    }
}

struct Response {
    status: &'static str,
    media_type: &'static str,
    body: Vec<u8>,
}

impl Response {
    fn error(status: &'static str, message: &str) -> Self {
        Self {
            status,
            media_type: "text/plain",
            body: message.into(),
        }
    }

    fn write_head(&self, mut stream: &TcpStream, is_last: bool) -> io::Result<()> {
        let head = format!(
            "HTTP/1.1 {status}\r\n\
             Content-Type: {media_type}\r\n\
             Content-Length: {length}\r\n\
             Connection: {connection}\r\n\
             Cache-Control: no-cache\r\n\
             \r\n",
            status = self.status,
            media_type = self.media_type,
            length = self.body.len(),
            connection = if is_last { "close" } else { "keep-alive" },
        );
        stream.write_all(head.as_bytes())
    }

    fn write_body(&self, mut stream: &TcpStream) -> io::Result<()> {
        stream.write_all(&self.body)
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
