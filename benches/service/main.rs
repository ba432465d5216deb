//! The server over loopback, beside an echo service. Linux only.
//!
//! `cargo bench --bench service [8|5000|1000000|calls|batches|workers|fairness]...`
//!
//! `COMPARE_WITH` names another binary. Its server then takes the echo's place in the same rounds.

#[path = "../common/mod.rs"]
mod common;
mod echo;
mod load;

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use bytes::Bytes;
use common::{is_chosen, medians, rotation, sort_seconds, taking_turns};
use mousehole::internal::{Generator, Shape};
use mousehole::proto::SolveBatchRequest;
use mousehole::proto::solve_request::Input;
use mousehole::v1;

const SERVE: [&str; 3] = ["serve", "--listen", "127.0.0.1:0"];
const ROUND: Duration = Duration::from_secs(2);

fn main() {
    if env::args().any(|word| word == "--echo") {
        return echo::serve();
    }
    for size in [8, 5000, 1_000_000].into_iter().filter(|size| is_chosen(&size.to_string())) {
        let requests = requests(size);
        compare(&format!("{size} a side"), size, &requests, &requests);
        if size == 8 {
            let packed: Vec<Bytes> =
                requests.chunks(200).map(|chunk| chunk.concat().into()).collect();
            compare("8 a side, 200 to a frame", size, &requests, &packed);
        }
    }
    if is_chosen("calls") {
        calls();
    }
    if is_chosen("batches") {
        batches();
    }
    if is_chosen("workers") {
        workers();
    }
    if is_chosen("fairness") {
        fairness();
    }
}

fn requests(size: usize) -> Vec<Bytes> {
    let mut generator = Generator::new(1);
    (0..rotation(size))
        .map(|_| load::encode(&generator.generate(Shape::Uniform, size, size).into_request()))
        .collect()
}

fn compare(title: &str, size: usize, requests: &[Bytes], pieces: &[Bytes]) {
    let (ours, (peer, other)) = (Server::mousehole(&[]), Server::other());
    let [rate, cpu, other_rate, other_cpu, share, sorts] = medians(5, || {
        let before = sort_seconds(size);
        let (rate, cpu) = ours.flood(pieces);
        let sort = (before + sort_seconds(size)) / 2.0;
        let (other_rate, other_cpu) = other.flood(pieces);
        [rate, cpu, other_rate, other_cpu, rate / other_rate, cpu / sort]
    });
    println!("\n{title}: {share:.2} of the rate of {peer}; {sorts:.2} sorts of CPU a request");
    println!("| server | requests a second | CPU a request, µs | p50, ms | p99, ms | peak, MiB |");
    for (name, server, rate, cpu) in
        [("mousehole", &ours, rate, cpu), (peer, &other, other_rate, other_cpu)]
    {
        let [p50, p99] = load::latency(&server.address, requests, ROUND, Duration::ZERO);
        println!(
            "| {name} | {rate:.0} | {:.2} | {p50:.3} | {p99:.3} | {} |",
            cpu * 1e6,
            server.peak_mebibytes()
        );
    }
}

/// Batches of one small request, where a call's own cost is all there is.
fn calls() {
    let request = Generator::new(1).generate(Shape::Uniform, 8, 8).into_request();
    let batch = load::encode(&SolveBatchRequest { requests: vec![request] });
    let (ours, (peer, other)) = (Server::mousehole(&[]), Server::other());
    println!("\nSolveBatch calls of one request\n| at once | calls a second | {peer} | ratio |");
    for at_once in [1, 32] {
        let [rate, other_rate, share] = medians(5, || {
            let [rate, other_rate] =
                [&ours, &other].map(|server| load::calls(&server.address, &batch, at_once, ROUND));
            [rate, other_rate, rate / other_rate]
        });
        println!("| {at_once} | {rate:.0} | {other_rate:.0} | {share:.2} |");
    }
}

/// The server's CPU for batches of 8 a side, with a caliper of one mean gap, a plan and a certificate.
fn batches() {
    const LEN: usize = 5000;
    let mut generator = Generator::new(1);
    let mut batch = v1::SolveBatchRequest::default();
    batch.requests.extend((0..LEN).map(|_| {
        let case = generator.generate(Shape::Uniform, 8, 8);
        let mut request = v1::SolveRequest::from(case.problem().max_distance(250_000_000));
        (request.want_plan, request.want_certificate, request.allow_partial) = (true, true, true);
        request
    }));
    let (batch, (peer, other)) = (load::encode(&batch), Server::other());
    let servers = [Server::mousehole(&[]), other];
    let mut round = taking_turns(|rival| {
        let (before, start) = (servers[rival].cpu_seconds(), Instant::now());
        let calls =
            load::calls(&servers[rival].address, &batch, 2, ROUND) * start.elapsed().as_secs_f64();
        (servers[rival].cpu_seconds() - before) * 1e6 / calls / LEN as f64
    });
    let [cpu, other_cpu, ratio] = medians(5, || {
        let [cpu, other_cpu] = round();
        [cpu, other_cpu, other_cpu / cpu]
    });
    println!(
        "\nBatches with proofs: {cpu:.2} µs of CPU a request, and {other_cpu:.2} for {peer}: {ratio:.2} times"
    );
}

/// Compares two workers with one. The problems have counts and little spare room, so that solving
/// takes far longer than sending.
fn workers() {
    let mut generator = Generator::new(1);
    let hard = |_| {
        let mut request = generator.generate(Shape::Tight, 20_000, 20_000).into_request();
        if let Some(Input::Problem(problem)) = &mut request.input {
            problem.mouse_counts = (0..20_000).map(|mouse| 1 + mouse % 99).collect();
            problem.capacities.iter_mut().for_each(|capacity| *capacity *= 50);
        }
        load::encode(&request)
    };
    let requests: Vec<_> = (0..20).map(hard).collect();
    let [one, two] = ["1", "2"].map(|workers| Server::mousehole(&["--workers", workers]));
    let [gain] = medians(7, || [two.flood(&requests).0 / one.flood(&requests).0]);
    println!("\ntwo workers give {gain:.2} times one on a single stream");
}

/// The latency of small requests beside large ones. A stream of large requests keeps all workers
/// busy. Large requests that come one at a time leave idle workers, which they borrow.
fn fairness() {
    let (large, small) = (requests(1_000_000), [(8, requests(8)), (5000, requests(5000))]);
    println!("\nbeside 1000000 a side\n| large requests | server | size | p50, ms | p99, ms |");
    let servers = [("mousehole", Server::mousehole(&[])), Server::other()];
    for (pace, is_stream) in [("a stream", true), ("one at a time", false)] {
        for (size, small) in &small {
            let waits = |Server { address, .. }: &Server| {
                thread::scope(|scope| {
                    scope.spawn(|| match is_stream {
                        true => _ = load::flood(address, &large, ROUND),
                        false => _ = load::latency(address, &large, ROUND, Duration::ZERO),
                    });
                    load::latency(address, small, ROUND, Duration::from_millis(2))
                })
            };
            let mut round = taking_turns(|server| waits(&servers[server].1));
            let figures: [f64; 4] = medians(8, || {
                let both = round();
                std::array::from_fn(|figure| both[figure / 2][figure % 2])
            });
            for ((name, _), [p50, p99]) in servers.iter().zip(figures.as_chunks().0) {
                println!("| {pace} | {name} | {size} | {p50:.2} | {p99:.2} |");
            }
        }
    }
}

struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn mousehole(flags: &[&str]) -> Self {
        Self::start(Command::new(env!("CARGO_BIN_EXE_mousehole")).args(SERVE).args(flags))
    }

    /// The server to compare with, and its name.
    fn other() -> (&'static str, Self) {
        match env::var_os("COMPARE_WITH") {
            Some(binary) => ("the other binary", Self::start(Command::new(binary).args(SERVE))),
            None => {
                ("the echo", Self::start(Command::new(env::current_exe().unwrap()).arg("--echo")))
            }
        }
    }

    fn start(command: &mut Command) -> Self {
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let line = BufReader::new(child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let address =
            line.split_once("listening on ").expect(&line).1.split(' ').next().unwrap().into();
        Self { child, address }
    }

    /// Requests a second, and seconds of the server's CPU for each.
    fn flood(&self, pieces: &[Bytes]) -> (f64, f64) {
        let before = self.cpu_seconds();
        let (answers, seconds) = load::flood(&self.address, pieces, ROUND);
        (answers / seconds, (self.cpu_seconds() - before) / answers)
    }

    /// User and system time, which Linux gives in hundredths of a second.
    fn cpu_seconds(&self) -> f64 {
        let stat = fs::read_to_string(format!("/proc/{}/stat", self.child.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
    }

    fn peak_mebibytes(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status
            .split_whitespace()
            .skip_while(|&word| word != "VmHWM:")
            .nth(1)
            .unwrap()
            .parse::<u64>()
            .unwrap()
            >> 10
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
