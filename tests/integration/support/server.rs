//! `mousehole serve` as a child process.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

use mousehole::proto::solver_service_client::SolverServiceClient;
use mousehole::proto::{SolveBatchRequest, SolveRequest, SolveResponse};
use tokio_stream::StreamExt;
use tonic::Status;
use tonic::transport::{Channel, Endpoint};

use super::{Connection, binary, eventually};

pub struct Server {
    child: Child,
    pub address: String,
    metrics_address: String,
    log: Arc<Mutex<String>>,
}

impl Server {
    pub fn start(flags: &str) -> Self {
        Self::start_with(binary(), flags)
    }

    pub fn start_with(mut command: Command, flags: &str) -> Self {
        command.arg("serve").args(flags.split_whitespace());
        command
            .env("MOUSEHOLE_LISTEN", "127.0.0.1:0")
            .env("MOUSEHOLE_METRICS_LISTEN", "127.0.0.1:0");
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let log = Arc::new(Mutex::new(String::new()));
        let [metrics_address, address] = [(); 2].map(|()| {
            let line = lines.next().unwrap();
            *log.lock().unwrap() += &format!("{line}\n");
            if let Some((_, path)) = line.split_once(" unix") {
                return format!("unix{}", path.split(' ').next().unwrap());
            }
            let port = line
                .split_once("127.0.0.1:")
                .expect(&line)
                .1
                .split(|c: char| !c.is_ascii_digit())
                .next();
            format!("127.0.0.1:{}", port.unwrap())
        });
        let writer = Arc::clone(&log);
        std::thread::spawn(move || {
            lines.for_each(|line| *writer.lock().unwrap() += &format!("{line}\n"))
        });
        Self { child, address, metrics_address, log }
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn log(&self) -> String {
        self.log.lock().unwrap().clone()
    }

    pub async fn channel(&self) -> Channel {
        Endpoint::from_shared(self.url()).unwrap().connect().await.unwrap()
    }

    pub async fn client(&self) -> SolverServiceClient<Channel> {
        SolverServiceClient::new(self.channel().await).max_decoding_message_size(usize::MAX)
    }

    pub async fn connect(&self) -> Connection {
        Connection::open(&self.address).await
    }

    pub async fn stream(&self, requests: Vec<SolveRequest>) -> Result<Vec<SolveResponse>, Status> {
        self.client().await.solve(tokio_stream::iter(requests)).await?.into_inner().collect().await
    }

    pub async fn batch(&self, requests: Vec<SolveRequest>) -> Result<Vec<SolveResponse>, Status> {
        Ok(self
            .client()
            .await
            .solve_batch(SolveBatchRequest { requests })
            .await?
            .into_inner()
            .responses)
    }

    /// The sum of the series that start with `mousehole_` and `name`.
    pub fn metric(&self, name: &str) -> f64 {
        let (mut socket, mut page) =
            (TcpStream::connect(&self.metrics_address).unwrap(), String::new());
        socket.write_all(b"GET /metrics HTTP/1.1\r\nhost: test\r\n\r\n").unwrap();
        socket.read_to_string(&mut page).unwrap();
        let series = page.lines().filter(|line| line.starts_with(&format!("mousehole_{name}")));
        series
            .map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap())
            .reduce(|a, b| a + b)
            .expect(name)
    }

    pub fn used(&self, pool: &str) -> usize {
        self.metric(&format!("budget_used_bytes{{pool=\"{pool}\"}}")) as usize
    }

    pub async fn wait_until_idle(&self) {
        eventually("the budget is back", || self.metric("budget_used_bytes") == 0.0).await;
    }

    /// In bytes: `VmRSS` now, or `VmHWM` at its peak. Only Linux tells.
    pub fn memory(&self, field: &str) -> Option<usize> {
        super::memory(self.child.id(), field)
    }

    #[track_caller]
    pub fn assert_peak_is_at_most(&self, mebibytes: usize) {
        let peak = self.memory("VmHWM");
        println!("peak: {:?} MiB of at most {mebibytes}", peak.map(|peak| peak >> 20));
        assert!(peak.is_none_or(|peak| peak <= mebibytes << 20));
    }

    pub fn signal(&self, name: &str) {
        super::signal(self.child.id(), name);
    }

    pub async fn exits_cleanly(&mut self) {
        eventually("the server exits", || self.child.try_wait().unwrap().is_some()).await;
        assert!(self.child.wait().unwrap().success(), "{}", self.log());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
