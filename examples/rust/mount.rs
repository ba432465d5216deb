//! The solver beside another service, in a server of your own: `cargo run --example mount -- HOST:PORT`

use mousehole::service::{Config, SolverServer};
use tonic::transport::Server;
use tonic::transport::server::TcpIncoming;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = std::env::args().nth(1).ok_or("give HOST:PORT")?;
    let incoming = TcpIncoming::bind(address.parse()?)?.with_nodelay(Some(true));
    eprintln!("listening on {}", incoming.local_addr()?);

    let solver = SolverServer::new(Config::default().memory_budget(1 << 30))?;
    // Health stands in for a service of your own.
    let (_reporter, health) = tonic_health::server::health_reporter();
    solver
        .tune(Server::builder())
        .add_service(solver.clone())
        .add_service(health)
        .serve_with_incoming_shutdown(incoming, async {
            let _ = tokio::signal::ctrl_c().await;
            solver.drain();
        })
        .await?;
    Ok(())
}
