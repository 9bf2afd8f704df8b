@class4 @shall
Feature: TP4-6.13.4 Retention until acknowledgement
  A CR, CC, DR, DT or ED is kept for retransmission until the TPDU of table 5 acknowledges it, and no longer.

  @id-1 @initiator @two-copies
  Scenario: A CR is repeated until its CC
    Otherwise the stack does not repeat its CR until the CC, and no longer.

    Given the user connects
    And the IUT sends a CR
    Then the IUT sends a repeated CR with SRC-REF own when T1 expires
    When the tester sends a CC
    Then the user is told that the connection is open
    And the IUT sends no CR for a further T1

  @id-2 @responder @two-copies
  Scenario: A CC is repeated
    Otherwise the stack does not repeat its CC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    Then the IUT sends a repeated CC with SRC-REF own when T1 expires
    When the tester sends an AK
    Then the user is told that the connection is open

  @responder
  Scenario Outline: <tpdu> acknowledges a CC
    Otherwise the stack does not take each TPDU of table 5 as the acknowledgement of its CC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends <tpdu>
    Then the user is told that the connection is open
    And the IUT sends no CC for a further T1

    Examples:
      | id | tpdu  |
      | 3  | an AK |
      | 4  | a DT  |

  @id-5 @responder
  Scenario: The DT that acknowledges a CC is delivered
    Otherwise the stack loses the DT that completes the handshake.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    When the tester sends a DT with data "a"
    Then the user is given "a"

  @id-6 @expedited @responder
  Scenario: An ED acknowledges a CC
    Otherwise the stack does not take an ED as the acknowledgement of its CC.

    Given the user listens
    And the tester sends a CR
    And the IUT sends a CC
    Then provided that the IUT has sent a CC with expedited data
    When the tester sends an ED with data "a"
    Then the user is told that the connection is open
    And the user is given expedited "a"

  @two-copies
  Scenario Outline: A DR is repeated until its DC, on a connection that it <opened>
    Otherwise the stack does not repeat its DR until the DC, and no longer.

    Given the IUT has <opened> a connection
    And the user disconnects
    And the IUT sends a DR
    Then the IUT sends a repeated DR with SRC-REF own when T1 expires
    When the tester sends a DC
    Then the IUT sends no DR for a further T1

    @responder
    Examples:
      | id | opened   |
      | 7  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 8  | initiated |

  @two-copies
  Scenario Outline: A DT is repeated until an AK passes it, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not repeat a DT until an AK with a greater number, and no longer.

    Given the IUT has <opened> a connection with <formats> formats
    And the user sends "a"
    And the IUT sends a DT
    When the tester sends an AK with number 0, credit 9
    Then the IUT sends a repeated DT with number 0 when T1 expires
    When the tester acknowledges all that comes
    Then the tester has received all that the user sent
    And the IUT sends no DT for a further T1

    @responder
    Examples:
      | id | opened   | formats  |
      | 9  | accepted | normal   |
      | 10 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 11 | initiated | normal   |
      | 12 | initiated | extended |

  @two-copies
  Scenario Outline: The DT after a partial AK is repeated, on a connection that it <opened>
    Otherwise the stack takes an AK as covering more than it does.

    Given the IUT has <opened> a connection
    And the user sends 24 TSDUs of 4 octets
    And the tester acknowledges all that comes
    And the user sends 3 TSDUs of 4 octets
    Then provided that the IUT has 3 DTs outstanding
    When the tester sends an AK with number edge+1
    Then the IUT sends a repeated DT with number edge when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 13 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 14 | initiated |

  @expedited @two-copies
  Scenario Outline: An ED is repeated until its own EA, in <formats> formats, on a connection that it <opened>
    Otherwise the stack does not repeat an ED until the EA with its number, and no longer.

    Given the IUT has <opened> a connection with <formats> formats, expedited data
    And the user expedites "a"
    And the tester acknowledges all that comes
    And the user expedites "b"
    And the IUT sends an ED
    When the tester sends an EA with number 0
    And the tester sends an AK
    Then the IUT sends a repeated ED with number 1, data "b" when T1 expires
    When the tester sends an EA
    Then the IUT sends no ED for a further T1

    @responder
    Examples:
      | id | opened   | formats  |
      | 15 | accepted | normal   |
      | 16 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 17 | initiated | normal   |
      | 18 | initiated | extended |

  @expedited @two-copies
  Scenario Outline: <answer> leaves the <other> outstanding, on a connection that it <opened>
    Otherwise the stack takes the acknowledgement of one kind of data for that of both.

    Given the IUT has <opened> a connection with expedited data
    And the user sends "a"
    And the IUT sends a DT
    And the user expedites "b"
    Then provided that the IUT sends an ED
    When the tester sends <answer>
    Then the IUT sends a repeated <other> when T1 expires

    @responder
    Examples:
      | id | opened   | answer | other |
      | 19 | accepted | an AK  | ED    |
      | 20 | accepted | an EA  | DT    |

    @initiator
    Examples:
      | id | opened    | answer | other |
      | 21 | initiated | an AK  | ED    |
      | 22 | initiated | an EA  | DT    |

  @two-copies
  Scenario Outline: A DT of the peer's acknowledges no DT, on a connection that it <opened>
    Otherwise the stack stops repeating its DT when any TPDU comes.

    Given the IUT has <opened> a connection
    And the user sends "a"
    And the IUT sends a DT
    When the tester sends a DT
    Then the IUT sends a repeated DT when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 23 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 24 | initiated |

  @id-25 @last
  Scenario: At all times, a further CR or CC of the IUT has the terms of the first
    Then in every trial, a further CR or CC of the IUT has the terms of the first
