//! gRPC-Web by hand, over HTTP/1.

use std::io::{Read, Write};
use std::net::TcpStream;

use super::{PATIENCE, Server};

pub const BATCH: &str = "POST /mousehole.v1.SolverService/SolveBatch";
pub const WEB: &str = "content-type: application/grpc-web+proto\r\n";

/// The response's head and body. HTTP/1.0 keeps the body free of chunks.
pub fn ask(server: &Server, target: &str, headers: &str, body: &[u8]) -> (String, Vec<u8>) {
    let (mut socket, mut page) = (TcpStream::connect(&server.address).unwrap(), Vec::new());
    let head = format!("{target} HTTP/1.0\r\n{headers}content-length: {}\r\n\r\n", body.len());
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket.write_all(&[head.as_bytes(), body].concat()).unwrap();
    socket.read_to_end(&mut page).unwrap();
    let end = page.windows(4).position(|four| four == b"\r\n\r\n").unwrap() + 4;
    (String::from_utf8(page[..end].to_vec()).unwrap(), page.split_off(end))
}
