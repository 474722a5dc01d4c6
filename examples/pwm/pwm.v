// A pulse-width modulator with an AXI4-Lite slave. pwm.yaml is its map.
module pwm (
    input  wire        s_axi_aclk,
    input  wire        s_axi_aresetn,
    input  wire [ 4:0] s_axi_awaddr,
    input  wire        s_axi_awvalid,
    output wire        s_axi_awready,
    input  wire [31:0] s_axi_wdata,
    input  wire [ 3:0] s_axi_wstrb,
    input  wire        s_axi_wvalid,
    output wire        s_axi_wready,
    output wire [ 1:0] s_axi_bresp,
    output reg         s_axi_bvalid,
    input  wire        s_axi_bready,
    input  wire [ 4:0] s_axi_araddr,
    input  wire        s_axi_arvalid,
    output wire        s_axi_arready,
    output reg  [31:0] s_axi_rdata,
    output wire [ 1:0] s_axi_rresp,
    output reg         s_axi_rvalid,
    input  wire        s_axi_rready,
    output wire        pwm_out,
    output wire        irq
);
  reg enable, invert, irq_enable, wrapped;
  reg [15:0] period, duty, count;

  wire is_write = s_axi_awvalid && s_axi_wvalid && !s_axi_bvalid;
  wire is_read = s_axi_arvalid && !s_axi_rvalid;
  wire wraps = enable && count >= period;

  assign {s_axi_awready, s_axi_wready, s_axi_arready} = {is_write, is_write, is_read};
  assign {s_axi_bresp, s_axi_rresp} = 4'b0000;
  assign pwm_out = (enable && count < duty) ^ invert;
  assign irq = wrapped && irq_enable;

  function [15:0] written(input [15:0] old);
    written = {s_axi_wstrb[1] ? s_axi_wdata[15:8] : old[15:8], s_axi_wstrb[0] ? s_axi_wdata[7:0] : old[7:0]};
  endfunction

  always @(posedge s_axi_aclk) begin
    if (!s_axi_aresetn) begin
      {enable, invert, irq_enable, wrapped, s_axi_bvalid, s_axi_rvalid} <= 6'b0;
      {period, duty, count} <= {16'd999, 16'd0, 16'd0};
    end else begin
      count <= enable && !wraps ? count + 16'd1 : 16'd0;
      s_axi_bvalid <= is_write || (s_axi_bvalid && !s_axi_bready);
      s_axi_rvalid <= is_read || (s_axi_rvalid && !s_axi_rready);

      if (is_write)
        case (s_axi_awaddr[4:2])
          1: if (s_axi_wstrb[0]) {irq_enable, invert, enable} <= s_axi_wdata[2:0];
          2: period <= written(period);
          3: duty <= written(duty);
          4: if (s_axi_wstrb[0] && s_axi_wdata[0]) wrapped <= 1'b0;
          default: ;
        endcase
      if (wraps) wrapped <= 1'b1;

      if (is_read)
        case (s_axi_araddr[4:2])
          0: s_axi_rdata <= 32'h50574D31;
          1: s_axi_rdata <= {29'b0, irq_enable, invert, enable};
          2: s_axi_rdata <= {16'b0, period};
          3: s_axi_rdata <= {16'b0, duty};
          4: s_axi_rdata <= {count, 15'b0, wrapped};
          default: s_axi_rdata <= 32'b0;
        endcase
    end
  end
endmodule
