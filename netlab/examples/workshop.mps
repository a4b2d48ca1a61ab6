* A joinery's week: the numbers of tables, chairs and shelves that earn most
* from its timber and its hours of sawing and finishing.
NAME          WORKSHOP
OBJSENSE
    MAX
ROWS
 N  profit
 L  timber
 L  sawing
 L  finish
COLUMNS
    tables    profit              70   timber               6
    tables    sawing               2   finish               3
    chairs    profit              32   timber               2
    chairs    sawing             1.5   finish               2
    shelves   profit              25   timber               3
    shelves   sawing             0.5   finish             0.5
RHS
    RHS       timber             125   sawing              48
    RHS       finish              60
BOUNDS
 UP BOUND     tables              10
ENDATA
