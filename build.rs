//! Generates the protobuf types, their JSON form and the gRPC stubs, with no need for `protoc`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use prost::Message;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=proto");
    let descriptors = protox::compile(["mousehole/v1/solver.proto"], ["proto"])?;
    let encoded = descriptors.encode_to_vec();
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"), &encoded)?;
    pbjson_build::Builder::new().register_descriptors(&encoded)?.build(&[".mousehole"])?;
    tonic_prost_build::configure().compile_fds(descriptors)?;
    Ok(())
}
