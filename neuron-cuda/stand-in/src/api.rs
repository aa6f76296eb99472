//! The driver's functions, with the signatures of `cuda.h`.
//!
//! Pointers to results arrive as references, which have the same ABI. The `unsafe` functions ask of
//! their other pointers what the driver's reference does.

#![allow(unsafe_code, reason = "it offers the driver's C interface")]
#![allow(non_snake_case, reason = "the names are NVIDIA's")]

use std::cell::Cell;
use std::ffi::{CStr, c_char, c_void};
use std::io::Write;
use std::mem::MaybeUninit;
use std::sync::{LazyLock, Mutex, PoisonError};

use crate::Shape;
use crate::device::{Device, Failure, Handle, Launch, Node, Work};

type Out<'a, T> = &'a mut MaybeUninit<T>;
type Outcome = Result<(), Failure>;

const PRIMARY_CONTEXT: Handle = 1;

static DEVICE: LazyLock<Mutex<Device>> = LazyLock::new(Mutex::default);

thread_local! {
    static CURRENT_CONTEXT: Cell<Handle> = const { Cell::new(0) };
}

/// What must have been done before a call.
#[derive(PartialEq, PartialOrd)]
enum Needs {
    Nothing,
    Init,
    Context,
}

fn call(name: &str, needs: Needs, body: impl FnOnce(&mut Device) -> Outcome) -> u32 {
    let mut device = DEVICE.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(path) = std::env::var_os("STAND_IN_CALLS") {
        let file = std::fs::File::options()
            .create(true)
            .append(true)
            .open(path);
        let written = file.and_then(|mut file| writeln!(file, "{name}"));
        written.expect("STAND_IN_CALLS names a file that can be written");
    }
    let outcome = if needs >= Needs::Init && !device.initialised {
        Err(Failure::NotInitialized)
    } else if needs >= Needs::Context && (CURRENT_CONTEXT.get() == 0 || device.retained == 0) {
        Err(Failure::InvalidContext.because(format!("{name} needs a current context")))
    } else {
        body(&mut device)
    };
    outcome.map_or_else(|failure| failure as u32, |()| 0)
}

macro_rules! driver {
    ($(fn $name:ident($($argument:ident: $type:ty),*) needs $needs:ident => $body:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> u32 {
            call(stringify!($name), Needs::$needs, $body)
        }
    )*};
}

fn give<T>(out: Out<'_, T>, value: T) -> Outcome {
    out.write(value);
    Ok(())
}

fn require(condition: bool, failure: Failure) -> Outcome {
    condition.then_some(()).ok_or(failure)
}

/// `CUDA_KERNEL_NODE_PARAMS`, in its first version.
#[repr(C)]
struct KernelParameters {
    function: Handle,
    grid: [u32; 3],
    block: [u32; 3],
    shared_bytes: u32,
    arguments: *const *const u8,
    extra: *const c_void,
}

impl KernelParameters {
    /// Checks the shape and copies the arguments.
    ///
    /// # Safety
    /// `arguments` holds a pointer to a value for each of the kernel's parameters.
    unsafe fn launch(&self, device: &mut Device) -> Result<Launch, Failure> {
        let ([width @ 1..0x8000_0000, height @ 1..0x1_0000, 1], [block @ 1..=1024, 1, 1], 0, true) = (
            self.grid,
            self.block,
            self.shared_bytes,
            self.extra.is_null(),
        ) else {
            let shape = format!("a grid of {:?} blocks of {:?}", self.grid, self.block);
            return Err(Failure::InvalidValue.because(shape));
        };
        let entry = device.entry(self.function)?;
        let arguments = entry.parameter_sizes().enumerate().map(|(index, size)| {
            let mut bytes = [0; 8];
            // SAFETY: the caller vouches for this pointer and the `size` bytes behind it.
            let given = unsafe { std::slice::from_raw_parts(*self.arguments.add(index), size) };
            bytes[..size].copy_from_slice(given);
            u64::from_le_bytes(bytes)
        });
        let grid = [width, height];
        Ok(Launch {
            function: self.function,
            shape: Shape { grid, block },
            arguments: arguments.collect(),
        })
    }
}

driver! {
    fn cuInit(flags: u32) needs Nothing => |device| {
        require(flags == 0, Failure::InvalidValue)?;
        let hidden = std::env::var_os("CUDA_VISIBLE_DEVICES").is_some_and(|list| list.is_empty());
        device.initialised = !hidden;
        require(!hidden, Failure::NoDevice)
    };
    fn cuGetErrorString(_status: u32, text: Out<*const c_char>) needs Nothing => |_| {
        give(text, c"an error of the stand-in driver".as_ptr())
    };
    fn cuDeviceGetCount(count: Out<i32>) needs Init => |_| give(count, 1);
    fn cuDeviceGet(found: Out<i32>, ordinal: i32) needs Init => |_| {
        require(ordinal == 0, Failure::InvalidDevice)?;
        give(found, 0)
    };
    fn cuDeviceGetAttribute(value: Out<i32>, attribute: u32, _id: i32) needs Init => |_| {
        const COMPUTE_CAPABILITY_MAJOR: u32 = 75;
        require(attribute == COMPUTE_CAPABILITY_MAJOR, Failure::InvalidValue)?;
        give(value, 7)
    };

    fn cuDevicePrimaryCtxRetain(context: Out<Handle>, _id: i32) needs Init => |device| {
        device.retained += 1;
        give(context, PRIMARY_CONTEXT)
    };
    fn cuDevicePrimaryCtxRelease_v2(_id: i32) needs Init => |device| {
        device.retained = device.retained.checked_sub(1).ok_or(Failure::InvalidContext)?;
        Ok(())
    };
    fn cuCtxSetCurrent(context: Handle) needs Init => |_| {
        require(context <= PRIMARY_CONTEXT, Failure::InvalidContext)?;
        CURRENT_CONTEXT.set(context);
        Ok(())
    };

    fn cuModuleLoadDataEx(
        module: Out<Handle>, image: *const c_char, options: u32, _keys: *const u32,
        _values: *const c_void
    ) needs Context => |device| {
        require(options == 0, Failure::InvalidValue)?;
        // SAFETY: PTX is passed as a C string.
        let text = unsafe { CStr::from_ptr(image) }.to_str().ok().filter(|text| text.is_ascii());
        give(module, device.load(text.ok_or(Failure::InvalidPtx)?)?)
    };
    fn cuModuleUnload(module: Handle) needs Context => |device| {
        device.modules.remove(module).map(drop)
    };
    fn cuModuleGetFunction(
        function: Out<Handle>, module: Handle, name: *const c_char
    ) needs Context => |device| {
        // SAFETY: the name is a C string.
        let name = unsafe { CStr::from_ptr(name) }.to_string_lossy();
        let entry = device.modules.get(module)?.entry(&name).ok_or(Failure::NotFound)?;
        give(function, device.functions.add((module, entry)))
    };

    fn cuMemAlloc_v2(address: Out<u64>, size: usize) needs Context => |device| {
        give(address, device.allocate(size)?)
    };
    fn cuMemFree_v2(address: u64) needs Context => |device| {
        device.memory.free(address).map_err(|error| Failure::InvalidValue.because(error))
    };
    fn cuMemsetD8Async(to: u64, byte: u8, size: usize, stream: Handle) needs Context => |device| {
        device.enqueue(stream, Work::Other(Box::new(move |memory| {
            memory.bytes(to, size).map(|bytes| bytes.fill(byte))
        })))
    };
    fn cuMemcpyHtoDAsync_v2(
        to: u64, host: usize, size: usize, stream: Handle
    ) needs Context => |device| {
        device.enqueue(stream, Work::Other(Box::new(move |memory| {
            let to = memory.bytes(to, size)?.as_mut_ptr();
            // SAFETY: the host's bytes must stay valid until the stream has done the copy.
            unsafe { to.copy_from(host as *const u8, size) };
            Ok(())
        })))
    };
    fn cuMemcpyDtoHAsync_v2(
        host: usize, from: u64, size: usize, stream: Handle
    ) needs Context => |device| {
        device.enqueue(stream, Work::Other(Box::new(move |memory| {
            let from = memory.bytes(from, size)?.as_ptr();
            // SAFETY: the host's bytes must stay valid until the stream has done the copy.
            unsafe { from.copy_to(host as *mut u8, size) };
            Ok(())
        })))
    };

    fn cuStreamCreateWithPriority(
        stream: Out<Handle>, _flags: u32, _priority: i32
    ) needs Context => |device| give(stream, device.streams.add(Vec::new()));
    fn cuStreamSynchronize(stream: Handle) needs Context => |device| device.synchronise(stream);
    fn cuStreamDestroy_v2(stream: Handle) needs Context => |device| {
        device.synchronise(stream)?;
        device.streams.remove(stream).map(drop)
    };

    fn cuGraphCreate(graph: Out<Handle>, flags: u32) needs Context => |device| {
        require(flags == 0, Failure::InvalidValue)?;
        give(graph, device.graphs.add(Vec::new()))
    };
    fn cuGraphAddKernelNode(
        node: Out<Handle>, graph: Handle, after: *const Handle, count: usize,
        kernel: &KernelParameters
    ) needs Context => |device| {
        // SAFETY: the caller passes one pointer for each parameter.
        let launch = unsafe { kernel.launch(device) }?;
        // SAFETY: the caller passes `count` dependencies.
        let after: Vec<Handle> = (0..count).map(|index| unsafe { *after.add(index) }).collect();
        let nodes = device.graphs.get(graph)?;
        require(after.iter().all(|node| (1..=nodes.len()).contains(node)), Failure::InvalidValue)?;
        nodes.push(Node { launch, after });
        give(node, nodes.len())
    };
    fn cuGraphInstantiateWithFlags(
        executable: Out<Handle>, graph: Handle, flags: u64
    ) needs Context => |device| {
        require(flags == 0, Failure::InvalidValue)?;
        let nodes = device.graphs.get(graph)?.as_slice().into();
        give(executable, device.executables.add(nodes))
    };
    fn cuGraphLaunch(executable: Handle, stream: Handle) needs Context => |device| {
        let nodes = device.executables.get(executable)?.clone();
        device.enqueue(stream, Work::Graph(nodes))
    };
    fn cuGraphDestroy(graph: Handle) needs Context => |device| device.graphs.remove(graph).map(drop);
    fn cuGraphExecDestroy(executable: Handle) needs Context => |device| {
        device.executables.remove(executable).map(drop)
    };
}
