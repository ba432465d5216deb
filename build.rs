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

    const HEALTH_FOLDER: &str = "src/server/standard";

    const REQUEST_MESSAGES: [&str; 3] = ["SolveRequest", "Problem", "RealProblem"];

    pub fn generate_all() -> Result<(), Box<dyn Error>> {
        println!("cargo::rerun-if-changed={FROZEN}");
        let out = PathBuf::from(env::var("OUT_DIR")?);
        let current = protox::compile(["mousehole/v1/solver.proto"], ["proto"])?.encode_to_vec();
        fs::write(out.join("descriptors.bin"), &current)?;
        fs::write(out.join("schema.rs"), list_fields(&FileDescriptorSet::decode(&*current)?))?;
        let growing = configure().build_server(false).type_attribute(".", "#[non_exhaustive]");
        generate(growing, &current, &out)?;
        generate(configure(), &fs::read(FROZEN)?, &out.join("frozen"))?;
        if cfg!(feature = "cli") { generate_health(&out.join("health")) } else { Ok(()) }
    }

    fn generate_health(out: &Path) -> Result<(), Box<dyn Error>> {
        println!("cargo::rerun-if-changed={HEALTH_FOLDER}/health.proto");
        let mut descriptors = protox::compile(["health.proto"], [HEALTH_FOLDER])?;
        // Reflection's clients know the file by this name.
        descriptors.file[0].name = Some("grpc/health/v1/health.proto".into());
        fs::create_dir_all(out)?;
        fs::write(out.join("descriptors.bin"), descriptors.encode_to_vec())?;
        let messages_only = configure().build_client(false).build_server(false);
        Ok(messages_only.out_dir(out).compile_fds(descriptors)?)
    }

    /// Implements the trait `Schema` of `src/wire/schema.rs` for a request and its problems.
    fn list_fields(descriptors: &FileDescriptorSet) -> String {
        let messages = descriptors.file.iter().flat_map(|file| &file.message_type);
        let mut code = String::new();
        for message in messages.filter(|it| REQUEST_MESSAGES.contains(&it.name())) {
            let [mut constants, mut fields, mut slots] = [const { String::new() }; 3];
            for field in &message.field {
                let (number, name) = (field.number(), field.name());
                let kind = match field.type_name().rsplit_once('.') {
                    Some((_, own_type)) => own_type.to_owned(),
                    None => format!("{:?}", field.r#type()),
                };
                let slot = match field.label().as_str_name() {
                    "LABEL_REPEATED" => format!("Repeated{kind}(&mut self.{name})"),
                    _ if field.proto3_optional() => format!("Optional{kind}(&mut self.{name})"),
                    _ if field.oneof_index.is_some() => "Input(&mut self.input)".to_owned(),
                    _ => format!("{kind}(&mut self.{name})"),
                };
                constants += &format!("pub(crate) const {}: u32 = {number};", name.to_uppercase());
                fields += &format!("({number}, {:?}),", [field.json_name(), name]);
                slots += &format!("{number} => Some(Slot::{slot}),");
            }
            code += &format!(
                "#[allow(dead_code)] impl crate::v1::{name} {{ {constants} }}
                impl Schema for crate::v1::{name} {{
                    const NAME: &str = {name:?};
                    const FIELDS: &[(u32, [&str; 2])] = &[{fields}];
                    fn slot(&mut self, number: u32) -> Option<Slot<'_>> {{
                        match number {{ {slots} _ => None }}
                    }}
                }}",
                name = message.name()
            );
        }
        code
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
