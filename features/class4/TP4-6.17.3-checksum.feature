@class4 @shall
Feature: TP4-6.17.3 Checksum
  A CR has a checksum, and so has every other TPDU unless its non-use was agreed. A TPDU that does not satisfy both sums
  is discarded. The ATN checksum takes its place where both ends offer that.

  Scenario Outline: The IUT protects each TPDU with <checksum>, on a connection that it <opened>
    Otherwise the stack sends a TPDU without the right checksum.

    Given the IUT has <opened> a connection with <checksum>
    When the user sends 2 TSDUs of 300 octets
    And the tester acknowledges all that comes
    And the tester transfers "a"
    Then the user has been given all that the tester sent
    When the tester sends a DR
    Then the IUT sends a DC
    And each TPDU of the IUT has the checksum that applies

    @responder
    Examples:
      | id | opened   | checksum         |
      | 1  | accepted | use of checksum  |
      | 2  | accepted | the ATN checksum |

    @initiator
    Examples:
      | id | opened    | checksum         |
      | 3  | initiated | use of checksum  |
      | 4  | initiated | the ATN checksum |

  Scenario Outline: A DT with <flaw> is discarded, in <formats> formats, on a connection that it <opened>
    Otherwise the stack accepts a DT that does not satisfy both sums.

    Given the IUT has <opened> a connection with <formats> formats
    When the tester sends a DT with <flaw>
    Then the user is given nothing
    And the IUT sends no AK with number 1
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | formats  | flaw                                  |
      | 5  | accepted | normal   | the first sum wrong                   |
      | 6  | accepted | extended | the first sum wrong                   |
      | 7  | accepted | normal   | the second sum wrong, the agreed size |
      | 8  | accepted | extended | the second sum wrong, the agreed size |
      | 9  | accepted | normal   | checksum 0000                         |
      | 10 | accepted | extended | checksum 0000                         |

    @initiator
    Examples:
      | id | opened    | formats  | flaw                                  |
      | 11 | initiated | normal   | the first sum wrong                   |
      | 12 | initiated | extended | the first sum wrong                   |
      | 13 | initiated | normal   | the second sum wrong, the agreed size |
      | 14 | initiated | extended | the second sum wrong, the agreed size |
      | 15 | initiated | normal   | checksum 0000                         |
      | 16 | initiated | extended | checksum 0000                         |

  Scenario Outline: A DT with a wrong ATN checksum is discarded, on a connection that it <opened>
    Otherwise the stack does not check the ATN checksum.

    Given the IUT has <opened> a connection with the ATN checksum
    When the tester sends a DT with <flaw>
    Then the user is given nothing
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | flaw                 |
      | 17 | accepted | a wrong checksum     |
      | 18 | accepted | the second sum wrong |

    @initiator
    Examples:
      | id | opened    | flaw                 |
      | 19 | initiated | a wrong checksum     |
      | 20 | initiated | the second sum wrong |

  Scenario Outline: A checksum octet of <octet> is accepted, on a connection that it <opened>
    Otherwise the stack does not take 00 and FF as the same in a checksum.

    Given the IUT has <opened> a connection
    When the tester sends a DT with a checksum octet <octet>
    Then the user has been given all that the tester sent

    @responder
    Examples:
      | id | opened   | octet |
      | 21 | accepted | 00    |
      | 22 | accepted | FF    |

    @initiator
    Examples:
      | id | opened    | octet |
      | 23 | initiated | 00    |
      | 24 | initiated | FF    |

  Scenario Outline: <tpdu> without the agreed checksum is not acted on, on a connection that it <opened>
    Otherwise the stack accepts a TPDU that lacks the agreed checksum.

    Given the IUT has <opened> a connection with <checksum>
    When the tester sends <tpdu> with no checksum
    Then the user is given nothing
    And the IUT sends no AK with number 1 or EA

    @responder
    Examples:
      | id | opened   | tpdu  | checksum         |
      | 25 | accepted | a DT  | use of checksum  |
      | 26 | accepted | an ED | use of checksum  |
      | 27 | accepted | a DT  | the ATN checksum |

    @initiator
    Examples:
      | id | opened    | tpdu  | checksum         |
      | 28 | initiated | a DT  | use of checksum  |
      | 29 | initiated | an ED | use of checksum  |
      | 30 | initiated | a DT  | the ATN checksum |

  Scenario Outline: An AK without the agreed checksum is not acted on, on a connection that it <opened>
    Otherwise the stack accepts an AK that lacks the agreed checksum.

    Given the IUT has <opened> a connection with credit 0
    When the user sends "a"
    And the tester sends an AK with credit 4, no checksum
    Then the IUT sends no DT

    @responder
    Examples:
      | id | opened   |
      | 31 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 32 | initiated |

  @responder
  Scenario Outline: A CR with <options> and no checksum is not accepted
    Otherwise the stack accepts a CR without a checksum.

    Given the user listens
    When the tester sends a CR with <options>, no checksum
    Then the IUT sends no CC

    Examples:
      | id | options             |
      | 33 | use of checksum     |
      | 34 | non-use of checksum |

  @id-35 @initiator
  Scenario: A CC without a checksum is not accepted
    Otherwise the stack accepts a CC without a checksum.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a CC with no checksum
    Then the user is not told that the connection is open

  Scenario Outline: Where non-use was agreed, TPDUs need no checksum, on a connection that it <opened>
    Otherwise the stack agrees to do without the checksum, and still needs it.

    Given the IUT has <opened> a connection with non-use of checksum
    When the user sends "a"
    And the tester acknowledges all that comes
    Then the tester has received all that the user sent
    When the tester sends a DT with data "on"
    Then the user is given "on"
    When the tester sends a DR
    Then the user is told that the connection is released

    @responder
    Examples:
      | id | opened   |
      | 36 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 37 | initiated |

  Scenario Outline: Data arrives whole in a generated history with damaged TPDUs, in <formats> formats, on a connection that it <opened>
    Otherwise the stack lets damaged TPDUs spoil a transfer.

    Given the IUT has <opened> a connection with <formats> formats, size 128
    When the tester plays a generated history of 80 moves, with damaged TPDUs
    Then the user has been given all that the tester sent
    And the tester has received all that the user sent

    @responder
    Examples:
      | id | opened   | formats  |
      | 38 | accepted | normal   |
      | 39 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 40 | initiated | normal   |
      | 41 | initiated | extended |

  Scenario Outline: A DR without the agreed checksum is not acted on, on a connection that it <opened>
    Otherwise the stack accepts a DR that lacks the agreed checksum.

    Given the IUT has <opened> a connection
    When the tester sends a DR with no checksum
    Then the IUT sends no DC

    @responder
    Examples:
      | id | opened   |
      | 43 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 44 | initiated |

  @expedited @two-copies
  Scenario Outline: An EA without the agreed checksum is not acted on, on a connection that it <opened>
    Otherwise the stack accepts an EA that lacks the agreed checksum.

    Given the IUT has <opened> a connection with expedited data
    And the user expedites "a"
    And the IUT sends an ED
    When the tester sends an EA with no checksum
    Then the IUT sends a repeated ED or a DR or an ER when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 45 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 46 | initiated |

  Scenario Outline: A DT without the checksum that was agreed by default is not acted on, on a connection that it <opened>
    Otherwise the stack needs the checksum only where a parameter has selected it.

    Given the IUT has <opened> a connection with <terms>
    When the tester sends a DT with no checksum
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   | terms           |
      | 47 | accepted | no parameter C6 |

    @initiator
    Examples:
      | id | opened    | terms                           |
      | 48 | initiated | no parameter C6, expedited data |

  @id-49 @responder
  Scenario: A DT without the checksum is not acted on after the IUT has declined its non-use
    Otherwise the stack goes by the proposal of the CR, and not by its own CC.

    Given the user listens
    And the tester sends a CR with non-use of checksum
    And the IUT sends a CC
    Then provided that the IUT has sent a CC with use of checksum
    When the tester sends an AK
    And the tester sends a DT with no checksum
    Then the user is given nothing

  @id-42 @last
  Scenario: At all times, each TPDU of the IUT has the checksum that applies
    Then in every trial, each TPDU of the IUT has the checksum that applies
