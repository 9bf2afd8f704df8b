@class4 @shall
Feature: TP4-6.18.2.3 Frozen references
  The reference of a released connection is frozen, and is not used again while it is.

  Scenario Outline: The IUT has a new reference after <release>, on a connection that it <opened>
    Otherwise the stack uses a reference again at once.

    Given the IUT has <opened> a connection
    When <release>
    And the tester sends <then>
    And the IUT has <opened> another connection
    Then the IUT does not reuse a reference at once

    @responder
    Examples:
      | id | opened   | release               | then |
      | 1  | accepted | the tester sends a DR | a DR |
      | 2  | accepted | the user disconnects  | a DC |

    @initiator
    Examples:
      | id | opened    | release               | then |
      | 3  | initiated | the tester sends a DR | a DR |
      | 4  | initiated | the user disconnects  | a DC |

  Scenario Outline: The IUT has new references for 20 connections, on a connection that it <opened>
    Otherwise the stack cycles through a few references.

    When the IUT has <opened> 20 connections, each released by the tester
    Then the IUT does not reuse a reference at once

    @responder
    Examples:
      | id | opened   |
      | 5  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 6  | initiated |

  @id-7 @initiator
  Scenario: The IUT has a new reference after a refusal
    Otherwise the stack uses the reference of a refused CR again at once.

    Given the user connects
    And the IUT sends a CR
    When the tester sends a DR with SRC-REF 0, reason 2
    And the user connects
    Then the IUT sends a CR
    And the IUT does not reuse a reference at once

  @virtual-clock
  Scenario Outline: The IUT has a new reference after it has given up, on a connection that it <opened>
    Otherwise the stack does not freeze the reference of a connection that it has given up.

    Given the IUT has <opened> a connection
    And the user sends "a"
    And the IUT sends a DT
    Then provided that the IUT gives up
    When the tester sends a DC
    And the IUT has <opened> another connection
    Then the IUT does not reuse a reference at once

    @responder
    Examples:
      | id | opened   |
      | 9  | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 10 | initiated |

  @virtual-clock
  Scenario Outline: The IUT has a new reference after I has passed, on a connection that it <opened>
    Otherwise the stack does not freeze the reference of a connection that fell silent.

    Given the IUT has <opened> a connection
    Then provided that the IUT releases the connection when I has passed
    When the tester sends a DC
    And the IUT has <opened> another connection
    Then the IUT does not reuse a reference at once

    @responder
    Examples:
      | id | opened   |
      | 11 | accepted |

    @initiator
    Examples:
      | id | opened    |
      | 12 | initiated |

  @id-8 @last
  Scenario: At all times, the IUT does not reuse a reference at once
    Then in every trial, the IUT does not reuse a reference at once
