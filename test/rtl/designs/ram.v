// 1 KiB of RAM behind each of the four buses, with the port names of the vendors' templates.
// Every transaction that reaches the RAM is printed. 0x3F8 answers with an error where the bus can.
module ram_core (input clk, input write, input read, input [7:0] word, input [3:0] lanes,
                 input [31:0] data, output [31:0] value);
  reg [31:0] cells[0:255];
  integer i;
  initial for (i = 0; i < 256; i = i + 1) cells[i] = 0;
  assign value = cells[word];
  always @(posedge clk) begin
    if (read) $display("read %0d", word);
    if (write) $display("write %0d %b", word, lanes);
    for (i = 0; i < 4; i = i + 1) if (write && lanes[i]) cells[word][8*i+:8] <= data[8*i+:8];
  end
endmodule

// STYLE 0: data at once; 1: data a cycle later; 2: waitrequest.
module avalon_ram #(parameter STYLE = 1) (
    input clk, input reset_n, input [7:0] avs_s0_address, input avs_s0_read, input avs_s0_write_n,
    input avs_s0_chipselect, input [3:0] avs_s0_byteenable, input [31:0] avs_s0_writedata,
    output [31:0] avs_s0_readdata, output avs_s0_waitrequest);
  reg [1:0] waited;
  reg [31:0] held;
  wire [31:0] value;
  wire asked = avs_s0_chipselect && (avs_s0_read || !avs_s0_write_n);
  wire go = asked && !avs_s0_waitrequest;
  assign avs_s0_waitrequest = STYLE == 2 && asked && waited != 3;
  assign avs_s0_readdata = STYLE == 1 ? held : go ? value : 32'b0;
  always @(posedge clk or negedge reset_n)
    if (!reset_n) {waited, held} <= 0;
    else {waited, held} <= {asked ? waited + 2'd1 : 2'd0, go ? value : 32'b0};
  ram_core core (clk, go && !avs_s0_write_n, go && avs_s0_read, avs_s0_address, avs_s0_byteenable,
                 avs_s0_writedata, value);
endmodule

module pipelined_ram (
    input clock_sink_clk, input reset_sink_reset, input [7:0] address, input read, input write,
    input [3:0] byteenable, input [31:0] writedata, output [31:0] readdata, output readdatavalid,
    output [1:0] response);
  reg [34:0] first, second, third;
  wire [31:0] value;
  assign {readdatavalid, response, readdata} = third;
  always @(posedge clock_sink_clk)
    if (reset_sink_reset) {first, second, third} <= 0;
    else {first, second, third} <= {read, address == 8'hFE, 1'b0, value, first, second};
  ram_core core (clock_sink_clk, write, read, address, byteenable, writedata, value);
endmodule

// It takes the address and the data of a write in different cycles.
module axi_ram (
    input s00_axi_aclk, input s00_axi_aresetn, input [9:0] s00_axi_awaddr, input [2:0] s00_axi_awprot,
    input s00_axi_awvalid, output s00_axi_awready, input [31:0] s00_axi_wdata, input [3:0] s00_axi_wstrb,
    input s00_axi_wvalid, output s00_axi_wready, output reg [1:0] s00_axi_bresp, output reg s00_axi_bvalid,
    input s00_axi_bready, input [9:0] s00_axi_araddr, input [2:0] s00_axi_arprot, input s00_axi_arvalid,
    output s00_axi_arready, output reg [31:0] s00_axi_rdata, output reg [1:0] s00_axi_rresp,
    output reg s00_axi_rvalid, input s00_axi_rready);
  reg has_address;
  reg [7:0] word;
  wire [31:0] value;
  wire write = s00_axi_wvalid && s00_axi_wready, read = s00_axi_arvalid && s00_axi_arready;
  assign {s00_axi_awready, s00_axi_wready, s00_axi_arready} = {!has_address, has_address, !s00_axi_rvalid};
  always @(posedge s00_axi_aclk)
    if (!s00_axi_aresetn) {has_address, s00_axi_bvalid, s00_axi_rvalid} <= 0;
    else begin
      if (s00_axi_awvalid && s00_axi_awready) {has_address, word} <= {1'b1, s00_axi_awaddr[9:2]};
      if (write) {has_address, s00_axi_bresp} <= {1'b0, word == 8'hFE, 1'b0};
      if (read) {s00_axi_rdata, s00_axi_rresp} <= {value, {2{s00_axi_araddr[9:2] == 8'hFE}}};
      s00_axi_bvalid <= write || (s00_axi_bvalid && !s00_axi_bready);
      s00_axi_rvalid <= read || (s00_axi_rvalid && !s00_axi_rready);
    end
  ram_core core (s00_axi_aclk, write, read, write ? word : s00_axi_araddr[9:2], s00_axi_wstrb,
                 s00_axi_wdata, value);
endmodule

module apb_ram (
    input PCLK, input PRESETn, input PSEL, input PENABLE, input PWRITE, input [9:2] PADDR,
    input [3:0] PSTRB, input [31:0] PWDATA, output [31:0] PRDATA, output reg PREADY, output PSLVERR);
  wire go = PSEL && PENABLE && PREADY;
  assign PSLVERR = go && PADDR == 8'hFE;
  always @(posedge PCLK) PREADY <= PRESETn && PSEL && PENABLE && !PREADY;
  ram_core core (PCLK, go && PWRITE, go && !PWRITE, PADDR, PSTRB, PWDATA, PRDATA);
endmodule

module wishbone_ram (
    input wb_clk_i, input wb_rst_i, input [9:0] wb_adr_i, input [31:0] wb_dat_i, input [3:0] wb_sel_i,
    input wb_we_i, input wb_stb_i, input wb_cyc_i, output [31:0] wb_dat_o, output reg wb_ack_o,
    output reg wb_err_o);
  wire go = wb_cyc_i && wb_stb_i && !wb_ack_o && !wb_err_o;
  always @(posedge wb_clk_i)
    {wb_ack_o, wb_err_o} <= wb_rst_i || !go ? 2'b00 : wb_adr_i[9:2] == 8'hFE ? 2'b01 : 2'b10;
  ram_core core (wb_clk_i, go && wb_we_i, go && !wb_we_i, wb_adr_i[9:2], wb_sel_i, wb_dat_i, wb_dat_o);
endmodule

module stalling_ram (
    input i_clk, input i_reset, input [7:0] i_wb_addr, input [31:0] i_wb_data, input [3:0] i_wb_sel,
    input i_wb_we, input i_wb_stb, input i_wb_cyc, output reg [31:0] o_wb_data, output reg o_wb_ack,
    output reg o_wb_stall);
  wire [31:0] value;
  wire go = i_wb_cyc && i_wb_stb && !o_wb_stall;
  reg taken;
  always @(posedge i_clk) begin
    {o_wb_stall, taken, o_wb_ack} <= i_reset ? 3'b0 : {!o_wb_stall, go, taken};
    if (go) o_wb_data <= value;
  end
  ram_core core (i_clk, go && i_wb_we, go && !i_wb_we, i_wb_addr, i_wb_sel, i_wb_data, value);
endmodule
