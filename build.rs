//! Generates the protobuf types, their JSON form and the gRPC stubs, with no need for `protoc`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=proto");
    #[cfg(feature = "client")]
    schema::generate_all()?;
    Ok(())
}

#[cfg(feature = "client")]
mod schema {
    use std::error::Error;
    use std::path::{Path, PathBuf};
    use std::{env, fs};

    use prost::Message;
    use tonic_prost_build::{Builder, FileDescriptorSet, configure};

    /// The schema of version 0.1.0, from which `mousehole::proto` is generated for good.
    const FROZEN: &str = "src/wire/proto/frozen.binpb";

    pub fn generate_all() -> Result<(), Box<dyn Error>> {
        println!("cargo::rerun-if-changed={FROZEN}");
        let out = PathBuf::from(env::var("OUT_DIR")?);
        let current = protox::compile(["mousehole/v1/solver.proto"], ["proto"])?.encode_to_vec();
        fs::write(out.join("descriptors.bin"), &current)?;
        let growing = configure().build_server(false).type_attribute(".", "#[non_exhaustive]");
        generate(growing, &current, &out)?;
        generate(configure(), &fs::read(FROZEN)?, &out.join("frozen"))
    }

    fn generate(stubs: Builder, descriptors: &[u8], out: &Path) -> Result<(), Box<dyn Error>> {
        fs::create_dir_all(out)?;
        pbjson_build::Builder::new()
            .out_dir(out)
            .register_descriptors(descriptors)?
            .build(&[".mousehole"])?;
        Ok(stubs.out_dir(out).compile_fds(FileDescriptorSet::decode(descriptors)?)?)
    }
}
