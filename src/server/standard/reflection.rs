//! The answers of the reflection service. Its versions v1 and v1alpha differ only in their names.

use std::collections::HashMap;

use prost::Message;
use prost_types::{DescriptorProto, EnumDescriptorProto, FileDescriptorSet};
use tonic::{Code, Status};
use tonic_reflection::pb::v1::server_reflection_request::MessageRequest;
use tonic_reflection::pb::v1::server_reflection_response::MessageResponse;
use tonic_reflection::pb::v1::{
    ErrorResponse, ExtensionNumberResponse, FileDescriptorResponse, ListServiceResponse,
    ServerReflectionRequest, ServerReflectionResponse, ServiceResponse,
};

use super::conversation::Conversation;

/// The schemas of all services. None of them imports another file, or has an extension.
#[derive(Default)]
pub(super) struct Reflection {
    services: Vec<ServiceResponse>,
    /// Each encoded file, by its name.
    files: HashMap<String, Vec<u8>>,
    /// For each full name of a symbol, the name of the file that defines it.
    symbols: HashMap<String, String>,
}

impl Reflection {
    pub fn new(descriptor_sets: &[&[u8]]) -> Result<Self, prost::DecodeError> {
        let mut all = Self::default();
        for &set in descriptor_sets {
            for file in FileDescriptorSet::decode(set)?.file {
                let (package, mut names) = (file.package(), Vec::new());
                list_types(package, &file.message_type, &file.enum_type, &mut names);
                for service in &file.service {
                    let name = format!("{package}.{}", service.name());
                    names.extend(service.method.iter().map(|it| format!("{name}.{}", it.name())));
                    names.push(name.clone());
                    all.services.push(ServiceResponse { name });
                }
                all.symbols.extend(names.into_iter().map(|name| (name, file.name().to_owned())));
                all.files.insert(file.name().to_owned(), file.encode_to_vec());
            }
        }
        Ok(all)
    }

    /// Answers each question in turn. A failed look-up gets an error response, and the call goes
    /// on.
    pub async fn converse(&self, client: &mut Conversation<'_>) -> Result<(), Status> {
        client.open();
        while let Some(request) = client.next_request::<ServerReflectionRequest>().await? {
            let answer = self.look_up(request.message_request.as_ref()).unwrap_or_else(|status| {
                let (error_code, error_message) = (status.code().into(), status.message().into());
                MessageResponse::ErrorResponse(ErrorResponse { error_code, error_message })
            });
            let response = ServerReflectionResponse {
                valid_host: request.host.clone(),
                original_request: Some(request),
                message_response: Some(answer),
            };
            client.answer(&response).await?;
        }
        Ok(())
    }

    fn look_up(&self, question: Option<&MessageRequest>) -> Result<MessageResponse, Status> {
        let missing = |kind| Status::new(Code::NotFound, format!("there is no such {kind}"));
        let file_of = |symbol| self.symbols.get(symbol).ok_or_else(|| missing("symbol"));
        let file = |name| {
            let file_descriptor_proto =
                vec![self.files.get(name).ok_or_else(|| missing("file"))?.clone()];
            Ok(MessageResponse::FileDescriptorResponse(FileDescriptorResponse {
                file_descriptor_proto,
            }))
        };
        match question.ok_or_else(|| Status::invalid_argument("the request asks nothing"))? {
            MessageRequest::FileByFilename(name) => file(name),
            MessageRequest::FileContainingSymbol(symbol) => file(file_of(symbol)?),
            MessageRequest::FileContainingExtension(_) => Err(missing("extension")),
            MessageRequest::AllExtensionNumbersOfType(symbol) => {
                file_of(symbol)?;
                Ok(MessageResponse::AllExtensionNumbersResponse(ExtensionNumberResponse {
                    base_type_name: symbol.clone(),
                    extension_number: Vec::new(),
                }))
            }
            MessageRequest::ListServices(_) => {
                let service = self.services.clone();
                Ok(MessageResponse::ListServicesResponse(ListServiceResponse { service }))
            }
        }
    }
}

/// Adds the full names of these types, and of all that they contain.
fn list_types(
    scope: &str,
    messages: &[DescriptorProto],
    enums: &[EnumDescriptorProto],
    names: &mut Vec<String>,
) {
    for message in messages {
        let name = format!("{scope}.{}", message.name());
        names.extend(message.field.iter().map(|it| format!("{name}.{}", it.name())));
        names.extend(message.oneof_decl.iter().map(|it| format!("{name}.{}", it.name())));
        list_types(&name, &message.nested_type, &message.enum_type, names);
        names.push(name);
    }
    for choices in enums {
        let name = format!("{scope}.{}", choices.name());
        // Protobuf names an enum's value in the scope around the enum, but some tools look for it
        // inside the enum.
        for scope in [scope, &name] {
            names.extend(choices.value.iter().map(|it| format!("{scope}.{}", it.name())));
        }
        names.push(name);
    }
}
