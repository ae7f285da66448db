// Reads back the depth buffer that the viewer drew, from either back end.
//
// The viewer throws its depths away after each frame and cannot read them itself. So these
// functions run in the page before it loads, wrap the browser's own API to keep the depths, and
// define `globalThis.readDepths()`. That must be called before the next frame is drawn. It resolves
// to `{ width, height, depths }`, with the first of each pixel's four samples, in rows from the
// top.

/** Where the first sample is in a pixel, by the standard pattern for four samples. */
export const SAMPLE_PLACE = [0.375, 0.125];

export function keepWebGpuDepths() {
  let device;
  let texture;

  const { createTexture } = GPUDevice.prototype;
  GPUDevice.prototype.createTexture = function (descriptor) {
    if (descriptor.format !== 'depth32float') return createTexture.call(this, descriptor);
    const usage = descriptor.usage | GPUTextureUsage.TEXTURE_BINDING;
    device = this;
    texture = createTexture.call(this, { ...descriptor, usage });
    return texture;
  };

  const { beginRenderPass } = GPUCommandEncoder.prototype;
  GPUCommandEncoder.prototype.beginRenderPass = function (descriptor) {
    const depth = descriptor.depthStencilAttachment;
    if (depth) depth.depthStoreOp = 'store';
    return beginRenderPass.call(this, descriptor);
  };

  const code = `
    @group(0) @binding(0) var source: texture_depth_multisampled_2d;
    @group(0) @binding(1) var<storage, read_write> depths: array<f32>;

    @compute @workgroup_size(1)
    fn copy(@builtin(global_invocation_id) pixel: vec3u) {
      depths[pixel.y * textureDimensions(source).x + pixel.x] = textureLoad(source, pixel.xy, 0);
    }`;

  globalThis.readDepths = async () => {
    const { width, height } = texture;
    const size = 4 * width * height;
    const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
    const copied = device.createBuffer({ size, usage: STORAGE | COPY_SRC });
    const readable = device.createBuffer({ size, usage: COPY_DST | MAP_READ });
    const module = device.createShaderModule({ code });
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
    const entries = [
      { binding: 0, resource: texture.createView() },
      { binding: 1, resource: { buffer: copied } },
    ];

    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(
      0,
      device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
    );
    pass.dispatchWorkgroups(width, height);
    pass.end();
    encoder.copyBufferToBuffer(copied, 0, readable, 0, size);
    device.queue.submit([encoder.finish()]);

    await readable.mapAsync(GPUMapMode.READ);
    return { width, height, depths: [...new Float32Array(readable.getMappedRange())] };
  };
}

export function keepWebGlDepths() {
  let gl;
  let drawn;

  const { prototype } = WebGL2RenderingContext;
  const { renderbufferStorageMultisample } = prototype;
  prototype.renderbufferStorageMultisample = function (target, samples, format, width, height) {
    if (format === this.DEPTH_COMPONENT32F) {
      gl = this;
      drawn = { renderbuffer: gl.getParameter(gl.RENDERBUFFER_BINDING), width, height };
    }
    renderbufferStorageMultisample.call(this, target, samples, format, width, height);
  };
  prototype.invalidateFramebuffer = () => {};

  /** A new texture on the active unit, attached to a new framebuffer that is drawn to. */
  function drawToTexture(format, attachment) {
    const texture = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texStorage2D(gl.TEXTURE_2D, 1, format, drawn.width, drawn.height);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    gl.bindFramebuffer(gl.DRAW_FRAMEBUFFER, gl.createFramebuffer());
    gl.framebufferTexture2D(gl.DRAW_FRAMEBUFFER, attachment, gl.TEXTURE_2D, texture, 0);
    return texture;
  }

  /** Only colours can be read, so this program draws each depth's bits as an integer colour. */
  function copyingProgram() {
    const vertex = `void main() {
      gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);
    }`;
    const fragment = `uniform highp sampler2D source;
      out highp uvec4 bits;
      void main() {
        bits = uvec4(floatBitsToUint(texelFetch(source, ivec2(gl_FragCoord.xy), 0).r));
      }`;
    const program = gl.createProgram();
    for (const [type, source] of [
      [gl.VERTEX_SHADER, vertex],
      [gl.FRAGMENT_SHADER, fragment],
    ]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, `#version 300 es\n${source}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    return program;
  }

  globalThis.readDepths = async () => {
    const { renderbuffer, width, height } = drawn;
    const whole = [0, 0, width, height];
    for (const setting of [gl.SCISSOR_TEST, gl.DEPTH_TEST, gl.CULL_FACE, gl.BLEND])
      gl.disable(setting);
    gl.activeTexture(gl.TEXTURE0);
    gl.bindSampler(0, null);

    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, gl.createFramebuffer());
    gl.framebufferRenderbuffer(
      gl.READ_FRAMEBUFFER,
      gl.DEPTH_ATTACHMENT,
      gl.RENDERBUFFER,
      renderbuffer,
    );
    const resolved = drawToTexture(gl.DEPTH_COMPONENT32F, gl.DEPTH_ATTACHMENT);
    gl.blitFramebuffer(...whole, ...whole, gl.DEPTH_BUFFER_BIT, gl.NEAREST);

    // wgpu binds its vertex array once and for all, so that is put back.
    const vertexArray = gl.getParameter(gl.VERTEX_ARRAY_BINDING);
    drawToTexture(gl.RGBA32UI, gl.COLOR_ATTACHMENT0);
    gl.bindTexture(gl.TEXTURE_2D, resolved);
    gl.bindVertexArray(null);
    gl.useProgram(copyingProgram());
    gl.viewport(...whole);
    gl.colorMask(true, true, true, true);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
    gl.bindVertexArray(vertexArray);

    const bits = new Uint32Array(4 * width * height);
    gl.bindFramebuffer(gl.READ_FRAMEBUFFER, gl.getParameter(gl.DRAW_FRAMEBUFFER_BINDING));
    gl.readPixels(...whole, gl.RGBA_INTEGER, gl.UNSIGNED_INT, bits);
    const reds = new Float32Array(bits.buffer).filter((_, index) => index % 4 === 0);
    return { width, height, depths: [...reds] };
  };
}
