// Two counters that stay equal, unless BUG lets one of them skip a step.
module counter(input clock, input go);
    reg [7:0] a = 0;
    reg [7:0] b = 0;
    reg [7:0] seen [0:3];

    always @(posedge clock) if (go) begin
        a <= a + 1;
        seen[a[1:0]] <= b;
`ifdef BUG
        if (b != 5)
`endif
        b <= b + 1;
    end

    always @* assert (a == b);
endmodule
