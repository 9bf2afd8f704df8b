@class4 @shall
Feature: TP4-6.9.4.2 Association of TPDUs with connections
  A TPDU belongs to the connection that its DST-REF names, if it comes from that connection's NSAP. Otherwise a CC gets
  a DR, a DR gets a DC, and all else is ignored. A CR is a duplicate if its NSAPs and its SRC-REF are known.

  Scenario Outline: <tpdu> with <address> is ignored, on a connection that it <opened>
    Otherwise the stack acts on a TPDU that belongs to no connection.

    Given the IUT has <opened> a connection
    When the tester sends <tpdu> with <address>
    Then the user is given nothing
    And the IUT sends no EA or DR or DC or ER
    And the IUT sends no DR with DST-REF 0 or ER with DST-REF 0 or DR with another NSAP or ER with another NSAP or AK with another NSAP
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | tpdu  | address         |
      | 1  | accepted | a DT  | DST-REF unknown |
      | 2  | accepted | a DT  | DST-REF 0       |
      | 3  | accepted | an ED | DST-REF unknown |
      | 4  | accepted | an ER | DST-REF unknown |
      | 5  | accepted | a DT  | another NSAP    |
      | 6  | accepted | an ED | another NSAP    |
      | 7  | accepted | an ER | another NSAP    |

    @initiator
    Examples:
      | id | opened    | tpdu  | address         |
      | 8  | initiated | a DT  | DST-REF unknown |
      | 9  | initiated | a DT  | DST-REF 0       |
      | 10 | initiated | an ED | DST-REF unknown |
      | 11 | initiated | an ER | DST-REF unknown |
      | 12 | initiated | a DT  | another NSAP    |
      | 13 | initiated | an ED | another NSAP    |
      | 14 | initiated | an ER | another NSAP    |

  Scenario Outline: An AK with <address> is ignored, on a connection that it <opened>
    Otherwise the stack acts on an AK that belongs to no connection.

    Given the IUT has <opened> a connection with credit 0
    When the user sends "a"
    And the tester sends an AK with credit 4, <address>
    Then the IUT sends no DT or DR or ER or DR with DST-REF 0 or ER with DST-REF 0

    @responder
    Examples:
      | id | opened   | address         |
      | 15 | accepted | DST-REF unknown |
      | 16 | accepted | another NSAP    |

    @initiator
    Examples:
      | id | opened    | address         |
      | 17 | initiated | DST-REF unknown |
      | 18 | initiated | another NSAP    |

  Scenario Outline: <tpdu> for an unknown reference gets <answer>, on a connection that it <opened>
    Otherwise the stack does not answer a CC or a DR that belongs to no connection.

    Given the IUT has <opened> a connection
    When the tester sends <tpdu> with DST-REF unknown, SRC-REF another
    Then the IUT sends <answer> with DST-REF another
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | tpdu | answer |
      | 19 | accepted | a CC | a DR   |
      | 20 | accepted | a DR | a DC   |

    @initiator
    Examples:
      | id | opened    | tpdu | answer |
      | 21 | initiated | a CC | a DR   |
      | 22 | initiated | a DR | a DC   |

  Scenario Outline: A DR from another NSAP releases nothing, on a connection that it <opened>
    Otherwise the stack lets another system release its connection.

    Given the IUT has <opened> a connection
    When the tester sends a DR with another NSAP
    And the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   |
      | 23 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 24 | initiated |

  Scenario Outline: A DR from another NSAP gets a DC, on a connection that it <opened>
    Otherwise the stack does not answer a DR that belongs to no connection.

    Given the IUT has <opened> a connection
    When the tester sends a DR with another NSAP
    Then the IUT sends a DC with another NSAP

    @responder
    Examples:
      | id | opened   |
      | 25 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 26 | initiated |

  @id-27 @initiator
  Scenario: A CC from another NSAP opens nothing
    Otherwise the stack lets another system confirm its CR.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a CC with another NSAP
    Then the user is not told that the connection is open
    When the tester sends a CC
    Then the user is told that the connection is open

  @two-copies
  Scenario Outline: A DC with <address> is ignored, on a connection that it <opened>
    Otherwise the stack takes a DC that is not its peer's.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    Then provided that the IUT sends a repeated DR when T1 expires
    When the tester sends a DC
    And the IUT has <opened> another connection
    And the user disconnects
    Then provided that the IUT sends a DR
    When the tester sends a DC with <address>
    Then the IUT sends a repeated DR when T1 expires

    @responder
    Examples:
      | id | opened   | address         |
      | 28 | accepted | SRC-REF another |
      | 29 | accepted | another NSAP    |

    @initiator
    Examples:
      | id | opened    | address         |
      | 30 | initiated | SRC-REF another |
      | 31 | initiated | another NSAP    |

  Scenario Outline: A DR with the wrong SRC-REF gets a DC, and releases nothing, on a connection that it <opened>
    Otherwise the stack takes a DR that is not its peer's, or does not answer it.

    Given the IUT has <opened> a connection
    When the tester sends a DR with SRC-REF another
    Then the IUT sends a DC with DST-REF another
    When the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   |
      | 32 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 33 | initiated |

  @id-34 @initiator
  Scenario: A second CC with another SRC-REF gets a DR
    Otherwise the stack does not refuse a second responder.

    Given the IUT has initiated a connection
    When the tester sends a CC with SRC-REF another
    Then the IUT sends a DR with DST-REF another
    When the tester sends a DT with data "on"
    Then the user is given "on"

  @id-35 @responder
  Scenario: A duplicate CR opens no second connection
    Otherwise the stack takes a duplicate CR for a new one.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends a CR
    Then the IUT sends no CC with SRC-REF another or DR or ER
    When the tester sends an AK
    And the tester sends a DT with data "on"
    Then the user is given "on"

  @id-36 @two-connections @responder
  Scenario: A CR from another NSAP is no duplicate
    Otherwise the stack tells CRs apart by their SRC-REF alone.

    Given the IUT has accepted a connection
    When the user listens
    And the tester sends a CR with SRC-REF first, another NSAP
    Then the IUT sends a CC with another NSAP

  Scenario Outline: A DT from an NSAP with <difference> is ignored, on a connection that it <opened>
    Otherwise the stack compares only a part of the NSAP.

    Given the IUT has <opened> a connection
    When the tester sends a DT with <difference>
    Then the user is given nothing

    @responder
    Examples:
      | id | opened   | difference         |
      | 37 | accepted | another area       |
      | 38 | accepted | another N-selector |

    @initiator
    Examples:
      | id | opened    | difference         |
      | 39 | initiated | another area       |
      | 40 | initiated | another N-selector |

  Scenario Outline: An EA and a DC for no connection are not answered, on a connection that it <opened>
    Otherwise the stack answers an EA or a DC that belongs to no connection.

    Given the IUT has <opened> a connection
    When the tester sends an EA with DST-REF unknown and a DC with DST-REF unknown
    Then the IUT sends no DR or DC or ER or DR with DST-REF 0 or ER with DST-REF 0

    @responder
    Examples:
      | id | opened   |
      | 41 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 42 | initiated |

  Scenario Outline: A duplicate DC is ignored, on a connection that it <opened>
    Otherwise the stack answers a DC for a released connection.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    And the tester sends a DC
    When the tester sends a DC
    Then the IUT sends no DC or ER or DR with DST-REF 0 or ER with DST-REF 0

    @responder
    Examples:
      | id | opened   |
      | 43 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 44 | initiated |

  @expedited @two-copies
  Scenario Outline: An EA from another NSAP is ignored, on a connection that it <opened>
    Otherwise the stack lets another system acknowledge its ED.

    Given the IUT has <opened> a connection with expedited data
    And the user expedites "a"
    And the IUT sends an ED
    When the tester sends an EA with another NSAP
    Then the IUT sends a repeated ED when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 45 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 46 | initiated |

  @id-47 @initiator
  Scenario: A DR from another NSAP refuses nothing
    Otherwise the stack lets another system refuse its CR.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a DR with SRC-REF 0, reason 2, another NSAP
    And the tester sends a CC
    Then the user is told that the connection is open

  @id-48 @initiator
  Scenario: A CC from another NSAP gets a DR
    Otherwise the stack does not answer a CC that belongs to no connection.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a CC with another NSAP
    Then the IUT sends a DR with another NSAP

  @id-49 @responder
  Scenario: An AK from another NSAP does not complete the handshake
    Otherwise the stack lets another system acknowledge its CC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends an AK with another NSAP
    Then the user is not told that the connection is open
