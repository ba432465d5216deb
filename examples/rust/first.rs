//! The shortest call: `cargo run --example first -- HOST:PORT`

use mousehole::{Client, Problem};
use tokio_stream::StreamExt;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = std::env::args().nth(1).ok_or("give HOST:PORT")?;
    let request = Problem::new(&[9, 0], &[10, 2]).into();
    let mut responses = Client::new(address).solve_many(tokio_stream::once(request))?;
    println!("{:?}", responses.try_next().await?);
    Ok(())
}
