@class4 @shall
Feature: TP4-6.22.3 Treatment of protocol errors
  An invalid TPDU is ignored, or answered by an ER or a release. It is not acted on, and it harms no other connection.

  @two-connections
  Scenario Outline: <error> harms no other connection, on a connection that it <opened>
    Otherwise the stack lets a protocol error on one connection harm another.

    Given the IUT has <opened> a connection
    And the IUT has <opened> another connection
    When the tester sends <error>
    And the tester turns to the first connection
    And the tester sends a DT with data "on"
    Then the user is given "on"

    @responder
    Examples:
      | id | opened   | error                                    |
      | 1  | accepted | a DT with code 30                        |
      | 2  | accepted | a DT with LI 255                         |
      | 3  | accepted | a DT with parameter DD=01                |
      | 4  | accepted | a DT with one octet over the agreed size |
      | 5  | accepted | an ED with length 0                      |
      | 6  | accepted | an ER                                    |

    @initiator
    Examples:
      | id | opened    | error                                    |
      | 7  | initiated | a DT with code 30                        |
      | 8  | initiated | a DT with LI 255                         |
      | 9  | initiated | a DT with parameter DD=01                |
      | 10 | initiated | a DT with one octet over the agreed size |
      | 11 | initiated | an ED with length 0                      |
      | 12 | initiated | an ER                                    |

  @two-copies
  Scenario Outline: An AK for a DT that was never sent is not acted on, in <formats> formats, on a connection that it <opened>
    Otherwise the stack takes an AK that runs ahead of its DTs.

    Given the IUT has <opened> a connection with <formats> formats
    And the user sends "a"
    And the IUT sends a DT
    When the tester sends an AK with number next+3
    Then the IUT sends a repeated DT with number 0 or a DR or an ER when T1 expires

    @responder
    Examples:
      | id | opened   | formats  |
      | 13 | accepted | normal   |
      | 14 | accepted | extended |

    @initiator
    Examples:
      | id | opened    | formats  |
      | 15 | initiated | normal   |
      | 16 | initiated | extended |

  @two-copies
  Scenario Outline: All 31 bits of the number of an AK count, on a connection that it <opened>
    Otherwise the stack reads only a part of the number in an extended AK.

    Given the IUT has <opened> a connection with extended formats
    And the user sends "a"
    And the IUT sends a DT
    When the tester sends an AK with number 16777217
    Then the IUT sends a repeated DT with number 0 or a DR or an ER when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 17 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 18 | initiated |

  @expedited @two-copies
  Scenario Outline: An EA for an ED that was never sent is not acted on, on a connection that it <opened>
    Otherwise the stack takes an EA that runs ahead of its EDs.

    Given the IUT has <opened> a connection with expedited data
    And the user expedites "a"
    And the IUT sends an ED
    When the tester sends an EA with number 1
    Then the IUT sends a repeated ED or a DR or an ER when T1 expires

    @responder
    Examples:
      | id | opened   |
      | 19 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 20 | initiated |
