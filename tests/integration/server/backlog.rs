//! Frames that wait in HTTP/2 count against the budget, and close the connection that hoards them.

use tokio::task::JoinSet;
use tonic::Code;

use crate::support::frames::*;
use crate::support::*;

const TIGHT: &str = "--memory-budget 64MiB --stall-timeout 1h";
const CLOSED: &str = "refusals_total{reason=\"frames\"}";

/// Opens 64 calls that each announce a message of 16 MB. Only one such message is received at a
/// time, so the others leave their frames waiting. Returns what fits in each one's window.
fn open_waiting_calls(frames: &mut Frames) -> Vec<u8> {
    (1..128).step_by(2).for_each(|stream| frames.call(stream, "Solve"));
    frame(&walk(1_000_000, 1))[..frames.window].to_vec()
}

fn assert_is_closed_within_the_budget(server: &Server) {
    wait_until(|| server.metric(CLOSED) == 1.0 && server.metric("budget_used_bytes") == 0.0);
    wait_until(|| server.log().contains("in waiting frames"));
    server.assert_peak_is_at_most(80);
}

#[test]
fn windows_full_of_tiny_frames_stay_within_the_budget() {
    let server = Server::start(TIGHT);
    let mut frames = Frames::open(&server.address);
    let start = open_waiting_calls(&mut frames);
    (1..128).step_by(2).for_each(|stream| frames.data(stream, &start, 8));
    assert_is_closed_within_the_budget(&server);
}

#[test]
fn few_frames_that_each_keep_a_buffer_alive_stay_within_the_budget() {
    let server = Server::start(TIGHT);
    let mut frames = Frames::open(&server.address);
    let start = open_waiting_calls(&mut frames);
    for byte in start[..200].chunks(1) {
        for stream in (1..128).step_by(2) {
            const IGNORED: u8 = 0xf0;
            frames.send(DATA, 0, stream, byte);
            frames.send(IGNORED, 0, 0, &[0; 16_000]);
        }
    }
    assert_is_closed_within_the_budget(&server);
}

#[test]
fn answers_that_outlive_their_calls_stay_within_the_budget() {
    let server = Server::start("--memory-budget 64MiB --stall-timeout 50ms");
    let request = frame(&with_plan(walk(2500, 1)));
    // With no window for the answers, even a reset cannot take them back.
    let hoard = |_| {
        let mut frames = Frames::open(&server.address);
        frames.set_window(0);
        for stream in (1..100).step_by(2) {
            frames.call_with(stream, SOLVE, &[("grpc-timeout", "300m")]);
            frames.data(stream, &request, 16 << 10);
        }
        wait_until(|| server.metric("open_streams") == 0.0);
        frames.send(PING, 0, 0, &[0; 8]);
        frames
    };
    let _hoarders: Vec<_> =
        (0..40).take_while(|_| server.metric(CLOSED) == 0.0).map(hoard).collect();
    wait_until(|| server.metric(CLOSED) > 0.0);
    server.assert_peak_is_at_most(64 + 64);
}

#[tokio::test(flavor = "multi_thread")]
async fn clients_that_read_while_they_send_outlast_one_that_hoards() {
    let server = Server::start(TIGHT);
    let (connection, mut calls) = (server.connect().await, JoinSet::new());
    for _ in 0..30 {
        let Call { mut sending, mut reading } = connection.solve().await;
        calls.spawn(async move {
            let send = async {
                for distance in 0..5000 {
                    assert!(sending.send(frame(&walk(1, distance))).await);
                }
                sending.close();
            };
            tokio::join!(send, reading.rest()).1
        });
    }
    let address = server.address.clone();
    let hoarder = tokio::task::spawn_blocking(move || {
        let mut frames = Frames::open(&address);
        let start = open_waiting_calls(&mut frames);
        (1..128).step_by(2).for_each(|stream| frames.data(stream, &start, 8));
        frames
    });
    for (responses, status) in calls.join_all().await {
        assert_eq!(status.code(), Code::Ok, "{status}");
        assert!(totals(&responses).into_iter().eq((0..5000).map(Ok)));
    }
    let _hoarder = hoarder.await.unwrap();
    eventually("the hoarder is closed", || server.metric(CLOSED) > 0.0).await;
    let (responses, _) = connection.solve().await.exchange([frame(&walk(1, 7))]).await;
    assert_eq!(totals(&responses), [Ok(7)]);
}

#[test]
fn frames_of_refused_and_cancelled_calls_do_not_add_up() {
    let server = Server::start("--memory-budget 64MiB --max-streams 2");
    let mut frames = Frames::open(&server.address);
    for first in (1..6000).step_by(6) {
        // The third is over the limit, so no service ever sees it.
        for stream in [first, first + 2, first + 4] {
            frames.call(stream, "Solve");
            frames.data(stream, &frame(&walk(10, 1))[..40], 1);
        }
        [first, first + 2].into_iter().for_each(|stream| frames.cancel(stream));
        frames.sync();
    }
    // A connection keeps the slots that it once needed, but 120,000 frames would be 33 MiB.
    wait_until(|| server.used("frames") < 1 << 20);
    assert_eq!(server.metric(CLOSED), 0.0);
    assert_eq!(server.metric("open_connections"), 1.0);
    server.assert_peak_is_at_most(40);
}

#[test]
fn empty_frames_are_not_kept() {
    let server = Server::start(TIGHT);
    let mut frames = Frames::open(&server.address);
    let start = open_waiting_calls(&mut frames);
    (1..128).step_by(2).for_each(|stream| frames.data(stream, &start[..9], 9));
    // They would take 55 MiB.
    (0..200_000).for_each(|number| frames.send(DATA, 0, 1 + number % 64 * 2, &[]));
    frames.send(PING, 0, 0, &[0; 8]);
    while frames.next(SOON).is_some_and(|frame| frame.kind != PING) {}
    server.assert_peak_is_at_most(40);
}

#[test]
fn a_half_sent_answer_holds_its_call_until_a_reset_drops_it() {
    let server = Server::start(TIGHT);
    let mut frames = Frames::open(&server.address);
    frames.set_window(100);
    // The answer is one chunk. If that counted as written, the call would end before its deadline.
    frames.call_with(1, SOLVE, &[("grpc-timeout", "2S")]);
    frames.send(DATA, END_STREAM, 1, &frame(&with_plan(walk(900, 1))));
    assert_eq!(frames.wait_for(DATA).payload.len(), 100);
    frames.wait_for(RST_STREAM);
}
