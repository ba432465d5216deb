//! The life of one call to a standard service, from its permit to its status.

use std::sync::Arc;

use http::{Request, Response};
use tokio::sync::mpsc;
use tonic::body::Body;
use tonic::{Code, Status};

use super::conversation::{Conversation, Manners};
use super::health::Health;
use super::quota::{Permit, Quota};
use super::reflection::Reflection;
use crate::service::framing::headers::Asked;
use crate::service::framing::reply::{Abort, Reply};
use crate::service::framing::request_body::RequestBody;
use crate::service::memory::caller::Caller;
use crate::wire::refusal::Refusal;

pub(crate) const HEALTH: &str = "grpc.health.v1.Health";
pub(super) const SERVICE_NAMES: [&str; 3] =
    [HEALTH, "grpc.reflection.v1.ServerReflection", "grpc.reflection.v1alpha.ServerReflection"];

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Check,
    List,
    Watch,
    Reflect,
}

impl Method {
    /// The router guarantees that the path starts with one of `SERVICE_NAMES`.
    fn at(path: &str) -> Result<Self, Status> {
        match path.trim_start_matches('/').split_once('/') {
            Some((HEALTH, "Check")) => Ok(Self::Check),
            Some((HEALTH, "List")) => Ok(Self::List),
            Some((HEALTH, "Watch")) => Ok(Self::Watch),
            Some((service, "ServerReflectionInfo")) if service != HEALTH => Ok(Self::Reflect),
            _ => Err(Status::unimplemented("the service has no such method")),
        }
    }
}

/// What all calls share.
pub(super) struct StandardCalls {
    pub health: Health,
    pub reflection: Reflection,
    pub manners: Manners,
    pub reflections: Arc<Quota>,
    /// For `Check` and `List`, and for a `Watch` until its request is complete.
    pub checks: Arc<Quota>,
    /// For a `Watch` whose request is complete.
    pub watches: Arc<Quota>,
}

impl StandardCalls {
    /// Runs the call in a task of its own, and resolves when its response's headers are ready.
    pub fn start(self: Arc<Self>, request: Request<Body>) -> impl Future<Output = Response<Body>> {
        let (head, body) = request.into_parts();
        let caller = Caller::of(&head);
        let (mut reply, response) = Reply::new(Arc::clone(&caller), None);
        let body = RequestBody::new(body, &reply);
        let (method, asked) =
            (Method::at(head.uri.path()), Asked::read(&head.headers, caller.arrived));
        let expiry = asked.clone().unwrap_or_default().expiry();
        match method.and_then(|method| Ok((method, asked?))) {
            Err(status) => reply.finish(status),
            Ok((method, asked)) => {
                let quota =
                    if method == Method::Reflect { &self.reflections } else { &self.checks };
                let permit = quota.take(&caller.peer);
                tokio::spawn(async move {
                    let ending = self.serve(method, asked, permit, body, &mut reply).await;
                    let has_unread = reply.unsent() > 0;
                    match ending {
                        Ok(status) => reply.finish(status),
                        Err(abort) => reply.abort(abort, has_unread),
                    }
                });
            }
        }
        async {
            tokio::select! {
                biased;
                response = response => response,
                // The call's task watches the deadline too, but tonic's timer could fire before
                // that task runs.
                late = expiry => late.status.into_http(),
            }
        }
    }

    /// Answers the call. Returns the status that follows the answers, or the reason to abort.
    async fn serve(
        &self,
        method: Method,
        asked: Asked,
        mut permit: Permit,
        body: RequestBody,
        reply: &mut Reply,
    ) -> Result<Status, Abort> {
        let (closed, (waiting, requests)) = (reply.closed.clone(), mpsc::unbounded_channel());
        let reading = async {
            let read = self.manners.read_requests(body, asked, method != Method::Reflect, &waiting);
            permit
                .lost
                .run_until_cancelled(read)
                .await
                .ok_or_else(|| self.displaced(&permit))??;
            drop(waiting);
            if method == Method::Watch {
                permit = self.watches.take(&permit.peer);
            }
            permit.lost.cancelled().await;
            Err(self.displaced(&permit))
        };
        let mut client = Conversation { requests, reply, manners: &self.manners };
        let answering = async {
            match method {
                Method::Check => self.health.check(&mut client).await,
                Method::List => self.health.list(&mut client).await,
                Method::Watch => self.health.watch(&mut client).await,
                Method::Reflect => self.reflection.converse(&mut client).await,
            }
        };
        let ended = tokio::select! {
            biased;
            () = closed.cancelled() => Ok(()),
            late = asked.expiry() => return Err(late),
            ended = reading => ended,
            ended = answering => ended,
        };
        ended.map(|()| Status::ok("")).map_err(|status| match status.code() {
            Code::ResourceExhausted => Abort::exhausted(status),
            _ => Abort { status, reason: h2::Reason::INTERNAL_ERROR },
        })
    }

    fn displaced(&self, permit: &Permit) -> Status {
        let most = permit.quota.most;
        let cause = format!("the server has its limit of {most} such calls, and a newer one came");
        self.manners.metrics.refuse(Refusal::SideCalls, cause)
    }
}
