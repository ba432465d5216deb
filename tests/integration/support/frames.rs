//! HTTP/2 by hand, for tests about single frames.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use super::{PATIENCE, SOON};

pub const SOLVE: &str = "/mousehole.v1.SolverService/Solve";

pub const DATA: u8 = 0;
pub const HEADERS: u8 = 1;
pub const RST_STREAM: u8 = 3;
pub const SETTINGS: u8 = 4;
pub const PING: u8 = 6;
pub const GOAWAY: u8 = 7;
pub const WINDOW_UPDATE: u8 = 8;

pub const END_STREAM: u8 = 1;
pub const ACK: u8 = 1;
const END_HEADERS: u8 = 4;

pub struct Frame {
    pub kind: u8,
    pub flags: u8,
    pub stream: u32,
    pub payload: Vec<u8>,
}

impl Frame {
    pub fn number(&self) -> usize {
        u32::from_be_bytes(*self.payload.first_chunk().unwrap()) as usize
    }
}

pub struct Frames {
    socket: TcpStream,
    pub window: usize,
    pub most_streams: usize,
}

impl Frames {
    pub fn open(address: &str) -> Self {
        let mut socket = TcpStream::connect(address).unwrap();
        socket.set_nodelay(true).unwrap();
        socket.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").unwrap();
        let mut frames = Self { socket, window: 0, most_streams: 0 };
        frames.send(SETTINGS, 0, 0, &[]);
        for &[_, id, value @ ..] in frames.wait_for(SETTINGS).payload.as_chunks::<6>().0 {
            match id {
                3 => frames.most_streams = u32::from_be_bytes(value) as usize,
                4 => frames.window = u32::from_be_bytes(value) as usize,
                _ => {}
            }
        }
        frames.send(SETTINGS, ACK, 0, &[]);
        frames.sync();
        frames
    }

    pub fn call(&mut self, stream: u32, method: &str) {
        self.call_with(stream, &format!("/mousehole.v1.SolverService/{method}"), &[]);
    }

    pub fn call_with(&mut self, stream: u32, path: &str, more_headers: &[(&str, &str)]) {
        let headers = [
            (":method", "POST"),
            (":scheme", "http"),
            (":path", path),
            ("content-type", "application/grpc"),
        ];
        let literal = |&(name, value): &(&str, &str)| {
            [&[0, name.len() as u8], name.as_bytes(), &[value.len() as u8], value.as_bytes()]
                .concat()
        };
        let block: Vec<_> = headers.iter().chain(more_headers).flat_map(literal).collect();
        self.send(HEADERS, END_HEADERS, stream, &block);
    }

    pub fn cancel(&mut self, stream: u32) {
        const CANCEL: u32 = 8;
        self.send(RST_STREAM, 0, stream, &CANCEL.to_be_bytes());
    }

    /// Lets the server send no more than this many bytes on each stream.
    pub fn set_window(&mut self, bytes: u8) {
        self.send(SETTINGS, 0, 0, &[0, 4, 0, 0, 0, bytes]);
    }

    pub fn data(&mut self, stream: u32, bytes: &[u8], frame_length: usize) {
        let frames = bytes.chunks(frame_length).flat_map(|part| encode(DATA, 0, stream, part));
        self.write(&frames.collect::<Vec<_>>());
    }

    pub fn send(&mut self, kind: u8, flags: u8, stream: u32, payload: &[u8]) {
        self.write(&encode(kind, flags, stream, payload));
    }

    /// The server may have closed the connection, which the next read will show.
    fn write(&mut self, bytes: &[u8]) {
        self.socket.set_write_timeout(Some(PATIENCE)).unwrap();
        let _ = self.socket.write_all(bytes);
    }

    /// Returns when the server has read all that was sent.
    pub fn sync(&mut self) {
        self.send(PING, 0, 0, &[0; 8]);
        while self.wait_for(PING).flags != ACK {}
    }

    pub fn wait_for(&mut self, kind: u8) -> Frame {
        let mut frames = std::iter::from_fn(|| self.next(SOON));
        frames.find(|frame| frame.kind == kind).expect("the frame never came")
    }

    pub fn next(&mut self, patience: Duration) -> Option<Frame> {
        self.socket.set_read_timeout(Some(patience)).unwrap();
        let mut header = [0; 9];
        self.socket.read_exact(&mut header).ok()?;
        let [a, b, c, kind, flags, stream @ ..] = header;
        let mut payload = vec![0; u32::from_be_bytes([0, a, b, c]) as usize];
        self.socket.read_exact(&mut payload).unwrap();
        Some(Frame { kind, flags, stream: u32::from_be_bytes(stream), payload })
    }
}

fn encode(kind: u8, flags: u8, stream: u32, payload: &[u8]) -> Vec<u8> {
    [&(payload.len() as u32).to_be_bytes()[1..], &[kind, flags], &stream.to_be_bytes(), payload]
        .concat()
}
