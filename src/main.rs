//! The `mousehole` binary.

// The system allocator hands each large array back to the kernel, and faulting it in again takes
// about as long as sorting it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    mousehole::internal::main()
}
