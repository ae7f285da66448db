//! A canvas with its graphics device, as `www/viewer/display.js` holds it.

use std::sync::Arc;

use js_sys::{Function, Promise};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use crate::render::{Gpu, Renderer};

/// A device that nothing has been made on yet. A browser may throw when something is, and only a
/// call that is not asynchronous can pass that on, so `Screen` takes it from here.
#[wasm_bindgen]
pub struct Device(Gpu);

#[wasm_bindgen]
impl Device {
    /// `before_request` is called just before the browser is asked for the device.
    pub async fn request(
        canvas: HtmlCanvasElement,
        before_request: Function,
    ) -> Result<Device, JsError> {
        console_error_panic_hook::set_once();
        let announce = || drop(before_request.call0(&JsValue::NULL));
        Ok(Self(
            Gpu::new(wgpu::SurfaceTarget::Canvas(canvas), announce).await?,
        ))
    }
}

/// What a `StreamedTerrain` draws on. It outlives the terrains that it shows.
#[wasm_bindgen]
pub struct Screen {
    pub(super) renderer: Renderer,
}

#[wasm_bindgen]
impl Screen {
    /// `on_failure` is called with a message and a boolean: true if the device is lost, and false
    /// if it has only refused a command.
    #[wasm_bindgen(constructor)]
    pub fn new(device: Device, on_failure: Function) -> Screen {
        let Device(gpu) = device;
        let on_loss = on_failure.clone();
        gpu.device
            .set_device_lost_callback(move |_, message| report_failure(&on_loss, message, true));
        gpu.device.on_uncaptured_error(Arc::new(move |error| {
            report_failure(&on_failure, error.to_string(), false);
        }));

        Self {
            renderer: Renderer::new(gpu),
        }
    }

    /// The most pixels that the canvas may have along one side.
    #[wasm_bindgen(getter, js_name = maxSide)]
    pub fn max_side(&self) -> u32 {
        self.renderer.gpu().device.limits().max_texture_dimension_2d
    }

    /// The GPU's time for a recent frame, if the device has timestamps.
    #[wasm_bindgen(getter, js_name = gpuMs)]
    pub fn gpu_ms(&self) -> Option<f64> {
        self.renderer.gpu_ms()
    }

    /// On WebGPU, resolves when the GPU has finished all that has been drawn so far.
    pub fn finished(&self) -> Promise {
        let queue = &self.renderer.gpu().queue;
        Promise::new(&mut |resolve, _reject| {
            queue.on_submitted_work_done(move || {
                let _ = resolve.call0(&JsValue::NULL);
            });
        })
    }

    /// Submits no work, which makes Firefox look whether the GPU has finished.
    pub fn nudge(&self) {
        self.renderer.gpu().queue.submit([]);
    }

    /// Gives the GPU's memory back now, without waiting for the garbage collector.
    pub fn destroy(self) {
        if !cfg!(feature = "webgl") {
            self.renderer.gpu().device.destroy();
        }
    }
}

fn report_failure(on_failure: &Function, message: String, is_lost: bool) {
    // If the callback throws, there is nobody left to tell.
    let _ = on_failure.call2(&JsValue::NULL, &message.into(), &is_lost.into());
}
