// Registers from 0, as in bugs.yaml, and RAM from 0x400. The port `bug` plants one fault; 0 is none.
module bugs (
    input clk, input reset, input [7:0] bug, input raise, input [8:0] address, input read, input write,
    input [3:0] byteenable, input [31:0] writedata, output reg [31:0] readdata);
  reg [31:0] ctrl, cells[0:255], last_driven, ticks;
  reg [15:0] div;
  reg [7:0] version;
  reg [1:0] flags;
  integer i;
  initial for (i = 0; i < 256; i = i + 1) cells[i] = i * 32'h01010101;

  wire [2:0] index = bug == 4 && address[2:0] == 1 ? 3'd0 : address[2:0];
  wire [31:0] ctrl_read = bug == 1 ? ctrl & ~32'h20000 : bug == 2 ? ctrl | 32'h8
                        : bug == 3 ? ctrl | {ctrl[8], ctrl[9], 8'b0}
                        : bug == 11 ? {ctrl[31:2], ctrl[0], ctrl[1]} : ctrl;

  wire [7:0] a = address[7:0];
  wire [7:0] word = bug == 24 ? a & ~8'h08 : bug == 25 ? a | 8'h40
                  : bug == 26 ? a | {a[1], a[2], 1'b0}
                  : bug == 27 ? {a[7:6], {2{a[5] & a[4]}}, a[3:0]} : a;
  wire [3:0] b = byteenable;
  wire [3:0] lanes = bug == 28 ? 4'hF : bug == 29 ? b | 4'h4 : bug == 30 ? b & 4'hD
                   : bug == 31 ? {b[2], b[3], b[1:0]} : b;
  wire [31:0] d = writedata;
  wire [31:0] data = bug == 20 ? d & ~32'h2000 : bug == 21 ? d | 32'h80000000
                   : bug == 22 ? {d[31:6], {2{d[5] & d[4]}}, d[3:0]} : d;
  wire [31:0] stored = bug == 32 && word == 8'h55 ? cells[word] & ~32'h40 : cells[word];

  always @(posedge clk)
    if (reset) {ctrl, div, version, flags, ticks, last_driven} <= {32'h10, 16'd100, 8'h21, 2'b0, 64'b0};
    else begin
      ticks <= ticks + 1;
      if (raise) flags <= 2'b01;
      if (write) last_driven <= writedata;
      if (write && address[8]) begin
        for (i = 0; i < 4; i = i + 1) if (lanes[i]) cells[word][8*i+:8] <= data[8*i+:8];
      end else if (write)
        case (index)
          0: begin
            ctrl <= writedata;
            if (bug == 10) div[4] <= !writedata[20];
          end
          1: div <= writedata[15:0];
          2: if (bug == 6) version[3:0] <= writedata[3:0];
          3: flags <= bug == 7 ? flags : bug == 8 ? flags ^ writedata[1:0] : bug == 9 ? 2'b0 : flags & ~writedata[1:0];
          default: ;
        endcase

      if (read && address[8]) readdata <= bug == 23 ? {stored[31:10], last_driven[9], stored[8:0]} : stored;
      else if (read)
        case (index)
          0: readdata <= ctrl_read;
          1: readdata <= {16'b0, div ^ {15'b0, bug == 12}};
          2: readdata <= {24'b0, bug == 5 ? 8'h20 : version};
          3: readdata <= {30'b0, flags};
          4: readdata <= ticks;
          default: readdata <= 32'bx;
        endcase
    end
endmodule
