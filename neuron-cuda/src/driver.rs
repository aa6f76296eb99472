//! Every call to CUDA's driver, and all of this crate's `unsafe`.
//!
//! Each network has a stream of its own, and all its copies and kernels go through that stream in
//! order. Nothing uses the default stream, so networks on other threads are left alone.

#![allow(unsafe_code, reason = "the driver has a C interface")]

use std::collections::HashMap;
use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::Arc;

use cust::context::{Context, CurrentContext};
use cust::device::{Device, DeviceAttribute};
use cust::error::CudaError;
use cust::module::Module;
use cust::stream::{Stream, StreamFlags};
use cust::sys::{self, CUresult};
use neuron_runtime::{Error, ErrorKind};

type Result<T> = std::result::Result<T, Error>;

/// The threads in a block: whole warps, and few enough that each may have the most registers.
pub const BLOCK: u32 = 128;
/// The name of the entry point of each module.
pub const ENTRY: &str = "pass";
/// The major compute capability of `.target sm_60`.
const OLDEST_CARD: i32 = 6;
/// Runs of many different lengths must not fill the memory with graphs.
const MOST_GRAPHS: usize = 8;
const BUILDING: &str = "build the graph of a batch of steps";

fn failure(doing: &str, cause: impl std::fmt::Debug, out_of_memory: bool) -> Error {
    if out_of_memory {
        Error::new(
            ErrorKind::TooLarge,
            format!("the GPU has not enough memory to {doing}"),
        )
    } else {
        Error::new(
            ErrorKind::Unsupported,
            format!("CUDA could not {doing}: {cause:?}"),
        )
    }
}

/// Says what was being done when a call failed.
trait Doing<T> {
    fn doing(self, doing: &str) -> Result<T>;
}

impl<T> Doing<T> for std::result::Result<T, CudaError> {
    fn doing(self, doing: &str) -> Result<T> {
        self.map_err(|error| failure(doing, error, error == CudaError::OutOfMemory))
    }
}

impl Doing<()> for CUresult {
    fn doing(self, doing: &str) -> Result<()> {
        match self {
            Self::CUDA_SUCCESS => Ok(()),
            _ => Err(failure(doing, self, self == Self::CUDA_ERROR_OUT_OF_MEMORY)),
        }
    }
}

/// A device's primary context.
#[derive(Debug)]
pub struct Card(Context);

impl Card {
    pub fn open(number: u32) -> Result<Self> {
        let refuse = |message| Err(Error::new(ErrorKind::Unsupported, message));
        let count = match cust::init(cust::CudaFlags::empty()) {
            Err(CudaError::NoDevice) => 0,
            started => started
                .and_then(|()| Device::num_devices())
                .doing("start its driver")?,
        };
        if number >= count {
            return refuse(format!(
                "there is no GPU number {number}: CUDA finds {count}; \
                 check `nvidia-smi` and CUDA_VISIBLE_DEVICES"
            ));
        }
        let device = Device::get_device(number).doing("open the GPU")?;
        let major = device.get_attribute(DeviceAttribute::ComputeCapabilityMajor);
        if major.doing("open the GPU")? < OLDEST_CARD {
            return refuse(format!(
                "GPU {number} is too old: it needs compute capability {OLDEST_CARD}.0"
            ));
        }
        Context::new(device).map(Self).doing("open the GPU")
    }

    /// A context is current for one thread, and a network may move between threads.
    fn enter(&self) -> Result<()> {
        CurrentContext::set_current(&self.0).doing("use the GPU from this thread")
    }
}

/// A kernel with its arguments, each of 64 bits.
#[derive(Clone)]
pub struct Launch {
    /// What [`Queue::compile`] gave.
    pub module: usize,
    pub blocks: u32,
    pub arguments: Vec<u64>,
}

/// Launches that are ready to run, one after another.
struct Graph(sys::CUgraphExec);

impl Drop for Graph {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { sys::cuGraphExecDestroy(self.0) };
    }
}

/// A graph while it is being built.
struct Draft(sys::CUgraph);

impl Drop for Draft {
    fn drop(&mut self) {
        // SAFETY: as for `Graph`. What was instantiated from it does not need it.
        unsafe { sys::cuGraphDestroy(self.0) };
    }
}

/// A stream, with the memory, code and graphs that its work uses.
pub struct Queue {
    graphs: HashMap<usize, Graph>,
    modules: Vec<Module>,
    allocations: Vec<sys::CUdeviceptr>,
    allocated: usize,
    stream: Stream,
    /// Last, so that it outlives the others.
    card: Arc<Card>,
}

// SAFETY: the driver's handles may be used from any thread on which their context is current.
unsafe impl Send for Queue {}
// SAFETY: every method takes `&mut self`.
unsafe impl Sync for Queue {}

impl Queue {
    pub fn new(card: Arc<Card>) -> Result<Self> {
        card.enter()?;
        let stream = Stream::new(StreamFlags::NON_BLOCKING, None).doing("make a stream")?;
        let (graphs, modules, allocations) = Default::default();
        Ok(Self {
            graphs,
            modules,
            allocations,
            allocated: 0,
            stream,
            card,
        })
    }

    /// The address of new memory that holds zeros. It lives as long as the queue.
    pub fn allocate(&mut self, bytes: usize) -> Result<u64> {
        self.card.enter()?;
        // The driver refuses a size of zero.
        let (mut address, bytes) = (0, bytes.max(1));
        let doing = format!(
            "hold the network: {bytes} more bytes on top of {}",
            self.allocated
        );
        // SAFETY: the pointer is to a local.
        unsafe { sys::cuMemAlloc_v2(&mut address, bytes) }.doing(&doing)?;
        self.allocations.push(address);
        self.allocated += bytes;
        // SAFETY: these are the bytes just allocated.
        unsafe { sys::cuMemsetD8Async(address, 0, bytes, self.stream.as_inner()) }.doing(&doing)?;
        Ok(address)
    }

    pub fn write(&mut self, address: u64, bytes: &[u8]) -> Result<()> {
        self.card.enter()?;
        let (from, stream) = (bytes.as_ptr().cast(), self.stream.as_inner());
        // SAFETY: the slice is borrowed until the stream has done the copy.
        unsafe { sys::cuMemcpyHtoDAsync_v2(address, from, bytes.len(), stream) }
            .doing("copy to the GPU")?;
        self.finish()
    }

    pub fn read(&mut self, address: u64, bytes: &mut [u8]) -> Result<()> {
        self.card.enter()?;
        let (to, stream) = (bytes.as_mut_ptr().cast(), self.stream.as_inner());
        // SAFETY: as for `write`.
        unsafe { sys::cuMemcpyDtoHAsync_v2(to, address, bytes.len(), stream) }
            .doing("copy from the GPU")?;
        self.finish()
    }

    fn finish(&mut self) -> Result<()> {
        self.stream
            .synchronize()
            .doing("finish its work on the GPU")
    }

    /// Has the driver compile a module for this card, and gives its number.
    pub fn compile(&mut self, ptx: &str) -> Result<usize> {
        self.card.enter()?;
        self.modules
            .push(Module::from_ptx(ptx, &[]).doing("compile a kernel")?);
        Ok(self.modules.len() - 1)
    }

    /// Makes a graph that runs `launches` in order, unless there is one of this name.
    pub fn record(&mut self, name: usize, launches: impl Iterator<Item = Launch>) -> Result<()> {
        if self.graphs.contains_key(&name) {
            return Ok(());
        }
        self.card.enter()?;
        if self.graphs.len() == MOST_GRAPHS {
            self.graphs.clear();
        }
        let functions = self
            .modules
            .iter()
            .map(|module| Ok(module.get_function(ENTRY)?.to_raw()));
        let functions = functions
            .collect::<std::result::Result<Vec<_>, CudaError>>()
            .doing(BUILDING)?;

        let mut draft = null_mut();
        // SAFETY: the pointer is to a local.
        unsafe { sys::cuGraphCreate(&mut draft, 0) }.doing(BUILDING)?;
        let (draft, mut last) = (Draft(draft), None);
        for launch in launches {
            last = Some(draft.append(last, functions[launch.module], launch)?);
        }
        let mut graph = null_mut();
        // SAFETY: the draft is live, and the pointer is to a local.
        unsafe { sys::cuGraphInstantiateWithFlags(&mut graph, draft.0, 0) }.doing(BUILDING)?;
        self.graphs.insert(name, Graph(graph));
        Ok(())
    }

    /// Starts a graph that has been recorded.
    pub fn launch(&mut self, name: usize) -> Result<()> {
        self.card.enter()?;
        // SAFETY: its modules and memory live as long as the queue, which waits for it to end.
        unsafe { sys::cuGraphLaunch(self.graphs[&name].0, self.stream.as_inner()) }
            .doing("start a batch of steps")
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // After a failure these fail too, and there is nothing more to be done.
        let _ = self.card.enter().and_then(|()| self.finish());
        for &address in &self.allocations {
            // SAFETY: it was allocated here, and no work is left that could use it.
            unsafe { sys::cuMemFree_v2(address) };
        }
    }
}

impl Draft {
    /// Adds a kernel that runs after the node `after`.
    fn append(
        &self,
        after: Option<sys::CUgraphNode>,
        function: sys::CUfunction,
        mut launch: Launch,
    ) -> Result<sys::CUgraphNode> {
        let arguments = launch
            .arguments
            .iter_mut()
            .map(|argument| std::ptr::from_mut(argument).cast());
        let mut arguments: Vec<*mut c_void> = arguments.collect();
        let parameters = sys::CUDA_KERNEL_NODE_PARAMS {
            func: function,
            gridDimX: launch.blocks,
            gridDimY: 1,
            gridDimZ: 1,
            blockDimX: BLOCK,
            blockDimY: 1,
            blockDimZ: 1,
            sharedMemBytes: 0,
            kernelParams: arguments.as_mut_ptr(),
            extra: null_mut(),
        };
        let (mut node, count) = (null_mut(), usize::from(after.is_some()));
        let after = after.as_ref().map_or(std::ptr::null(), std::ptr::from_ref);
        // SAFETY: there is a pointer for each of the kernel's parameters, and the driver copies
        // their values during the call.
        unsafe { sys::cuGraphAddKernelNode(&mut node, self.0, after, count, &parameters) }
            .doing(BUILDING)?;
        Ok(node)
    }
}
